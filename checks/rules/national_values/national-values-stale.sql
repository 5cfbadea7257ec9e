/*
id = "national-values-stale"
title = "The train moved off with another area's national values"
severity = "warning"
clause = "G76 4.1.1.3, 4.7, 5.1.1.3, 5.7"
scope = "journey"
explanation = """After a turnback, a cold movement or a start with no position, the set that the train held was not for the \
NID_C of the first group that it met. A first group that gives the right set is the remedy: after a turnback it is the \
border, and after a cold movement it must come soon."""
action = "Have the RBC send the national values before any authority, and repeat them in groups where trains start or turn."

[limits]
remedy_within_m = 500
*/
WITH causes AS (
    SELECT record_id, journey_id, sequence, distance_m, 'a turnback' AS cause FROM turnbacks
    UNION ALL
    SELECT record_id, journey_id, sequence, distance_m, 'a cold movement'
    FROM axis_events
    WHERE record_id IN (SELECT record_id FROM jru_15 WHERE m_cold_mvt = 1)
    UNION ALL
    SELECT record_id, journey_id, sequence, start_m, 'a start with no position'
    FROM mode_intervals
    WHERE mode = 'SB' AND previous_mode IS NULL AND lrbg_nid_bg IS NULL
),

departures AS (
    SELECT
        c.*, g.passage_id, g.nid_c, g.nid_bg, g.sequence AS group_sequence, g.location_m - c.distance_m AS run_m,
        g.mismatch IS NOT NULL AS checked, g.nid_c IN s.countries AS remedied
    FROM causes AS c
    ASOF LEFT JOIN (SELECT * FROM country_checks WHERE part = 1 AND passage_id IS NOT NULL) AS g
        ON g.journey_id = c.journey_id AND g.sequence >= c.sequence
    LEFT JOIN national_value_sets AS s ON s.set_number = g.set_number
    QUALIFY row_number() OVER (PARTITION BY coalesce(g.passage_id, c.record_id) ORDER BY c.cause, c.sequence DESC) = 1
)

SELECT
    coalesce(d.passage_id, d.record_id) AS record_id,
    CASE
        WHEN d.passage_id IS NULL OR v.basis IS NULL OR v.basis = 'unknown' THEN NULL
        WHEN v.basis = 'default' OR d.nid_c IN v.countries THEN false
        WHEN d.remedied THEN d.cause = 'a cold movement' AND d.run_m > $remedy_within_m
        WHEN d.checked THEN true
    END AS failed,
    format('After {} the train ran {:.0f} m to group {}/{} with the national values for NID_C {}',
        d.cause, d.run_m, d.nid_c, d.nid_bg, array_to_string(v.countries, ', ')) AS summary,
    {cause: d.cause, cause_record_id: d.record_id, countries: v.countries, set_record_id: v.record_id, run_m: round(d.run_m)}
        AS evidence,
    d.nid_c, d.nid_bg
FROM departures AS d
ASOF LEFT JOIN national_values AS v ON v.journey_id = d.journey_id AND v.sequence < d.group_sequence
