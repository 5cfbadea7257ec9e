/*
id = "balise-missing-in-group"
title = "A balise of a group was not read"
severity = "warning"
clause = "UIC 5.1; SUBSET-026 3.16.2.4"
scope = "journey"
needs = "balise_passages WHERE balises > 1"
explanation = """Fewer balises were read than N_TOTAL says the group has. A duplicate may have saved the message, but \
the redundancy is gone. Where the recording starts or ends, or the train turns, within the length of the group, the \
rest may simply not have been passed."""
action = "See the view `blame`: many trains at one group point at the balise, one train at many groups at its antenna."

[limits]
max_spacing_m = 12
*/
WITH short AS (
    SELECT
        *, list_filter(range(balises), lambda pig: pig NOT IN balises_read) AS missing,
        (balises - len(balises_read)) * $max_spacing_m AS reach_m,
        distance_m - before_m AS first_m, distance_m + beyond_m AS last_m
    FROM balise_passages
    WHERE len(balises_read) < balises
),

-- A telegram recorded twice splits one passage in two.
partial AS (
    SELECT s.*
    FROM short AS s
    ANTI JOIN balise_passages AS p
        ON p.journey_id = s.journey_id AND p.nid_c = s.nid_c AND p.nid_bg = s.nid_bg AND p.passage_id <> s.passage_id
        AND abs(p.distance_m - s.distance_m) <= s.balises * $max_spacing_m AND s.missing[1] IN p.balises_read
),

legs AS (
    SELECT journey_id, leg, min(distance_m) AS start_m, max(distance_m) AS end_m
    FROM journey_axis
    SEMI JOIN partial USING (journey_id, leg)
    WHERE source = 'jru'
    GROUP BY ALL
),

judged AS (
    SELECT
        p.passage_id, p.missing,
        CASE WHEN
            len(p.balises_read) <= list_max(p.balises_read) - list_min(p.balises_read)
            OR (p.first_m - l.start_m >= p.reach_m AND l.end_m - p.last_m >= p.reach_m)
        THEN true END AS failed
    FROM partial AS p
    JOIN legs AS l USING (journey_id, leg)
)

SELECT
    passage_id AS record_id,
    if(missing IS NULL, false, judged.failed) AS failed,
    format('Group {}/{} has {} balises; N_PIG {} not read', nid_c, nid_bg, balises, array_to_string(missing, ', ')) AS summary,
    {balises: balises, read: balises_read, missing: missing, speed_kmh: speed_kmh} AS evidence
FROM balise_passages
LEFT JOIN judged USING (passage_id)
WHERE balises > 1
