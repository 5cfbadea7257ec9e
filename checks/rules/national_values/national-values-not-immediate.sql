/*
id = "national-values-not-immediate"
title = "No national values apply immediately at the change of NID_C"
severity = "info"
clause = "G76 4.1.1.4, 5.1.1.2"
scope = "journey"
needs = "border_crossings WHERE kind = 'nid_c'"
explanation = """A set that was only announced is lost if the desk is closed or the train is switched off before its place. \
Where the set must change with NID_C, one with D_VALIDNV zero or 'now' should come from the last group before the change, \
or soon after it. A change between two NID_C of one set needs none."""
action = "Repeat packet 3, to apply at once, at or just after the border, for each direction and route."

[limits]
within_m = 500
*/
WITH groups AS (
    SELECT
        journey_id, record_id, passage_id,
        lag(sequence) OVER (PARTITION BY journey_id ORDER BY sequence, passage_id) AS since_sequence
    FROM group_references
    WHERE journey_id IN (SELECT journey_id FROM border_crossings WHERE kind = 'nid_c')
    QUALIFY row_number() OVER (PARTITION BY record_id ORDER BY passage_id) = 1
),

borders AS (
    SELECT
        b.*, g.since_sequence, g.passage_id, b.from_value::SMALLINT AS from_nid_c, b.to_value::SMALLINT AS to_nid_c,
        before.countries AS countries_before, beyond.countries AS countries_beyond
    FROM border_crossings AS b
    JOIN groups AS g USING (journey_id, record_id)
    ASOF LEFT JOIN national_values AS before ON before.journey_id = b.journey_id AND before.sequence <= g.since_sequence
    ASOF LEFT JOIN national_values AS beyond ON beyond.journey_id = b.journey_id AND beyond.sequence <= b.sequence
    WHERE b.kind = 'nid_c'
),

served AS (
    SELECT b.record_id, bool_or(s.applies) AS certainly
    FROM borders AS b
    JOIN national_value_sets AS s ON s.journey_id = b.journey_id AND s.leg = b.leg AND s.sequence >= b.since_sequence
    WHERE (s.immediate OR s.target_m <= s.distance_m) AND b.to_nid_c IN s.countries AND s.distance_m <= b.distance_m + $within_m
    GROUP BY ALL
)

SELECT
    b.record_id,
    CASE
        WHEN s.certainly OR (b.from_nid_c IN b.countries_before AND b.to_nid_c IN b.countries_before) THEN false
        WHEN s.record_id IS NULL AND b.passage_id IS NOT NULL AND j.distance_m >= b.distance_m + $within_m
            AND (b.countries_before IS NOT NULL OR b.from_nid_c NOT IN b.countries_beyond) THEN true
    END AS failed,
    format('No national values applied immediately within {} m of the change from NID_C {} to {}',
        $within_m, b.from_nid_c, b.to_nid_c) AS summary,
    {from_nid_c: b.from_nid_c, to_nid_c: b.to_nid_c, countries_before: b.countries_before, countries_beyond: b.countries_beyond}
        AS evidence,
    b.lrbg_nid_c AS nid_c, b.lrbg_nid_bg AS nid_bg
FROM borders AS b
JOIN journeys AS j USING (journey_id)
LEFT JOIN served AS s USING (record_id)
