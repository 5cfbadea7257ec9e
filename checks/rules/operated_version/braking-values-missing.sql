/*
id = "braking-values-missing"
title = "A baseline 3 train gets national values without those for braking curves"
severity = "info"
clause = "G76 5.1.2.3, 5.5.1.1"
versions = "1.0-1.1"
scope = "journey"
needs = "national_value_sets WHERE added IS NULL"
explanation = """In X = 1 the values for braking curves come in packet 203, beside packet 3. Without it a baseline 3 train \
brakes by the default values, or by those that it still holds. A JRU shows the train's baseline; an RBC's log shows it \
only if the train also had a session of X = 2 or later in that journey."""
action = "Check that the default braking values suit the line, or move it to version 1.1 and add packet 203."
*/
WITH baselines AS (
    SELECT journey_id, bool_or(later) AS baseline_3
    FROM (
        SELECT journey_id, x IS NOT NULL AS later FROM version_intervals
        UNION ALL
        SELECT journey_id, true FROM radio_sessions WHERE outcome = 'established' AND system_version >= '2'
    )
    GROUP BY ALL
)

SELECT
    s.record_id, s.position,
    CASE
        WHEN s.braking IS NOT NULL OR NOT b.baseline_3 THEN false
        -- Packet 203 may have been in a balise that was not read.
        WHEN s.applies AND b.baseline_3 AND coalesce(len(p.balises_read) = p.balises, true) THEN true
    END AS failed,
    format('Packet 3 of version {} came without packet 203', s.system_version) AS summary,
    {position: s.position, countries: s.countries, system_version: s.system_version} AS evidence
FROM national_value_sets AS s
LEFT JOIN baselines AS b USING (journey_id)
LEFT JOIN balise_passages AS p USING (passage_id)
WHERE s.added IS NULL
