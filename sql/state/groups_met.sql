/*
description = "Each group that a train read or named as its LRBG, with what the edition of that day says. In order."

[columns]
ordinal = "Counts the rows."
edition = "The edition in force for its NID_C. NULL if there is none."
entries = "How many groups of that edition have its identity."
line_key = "Equal for groups whose kilometres compare. NULL, like all that follows, unless there is one entry."
edge_key = "Equal for groups on one edge."
read_direction = "1 nominal, 0 reverse, by the order of its telegrams alone."
linked_m = "From the group in `linked_from`, as announced. NULL for a repositioning group, which has only a bound."
*/
WITH designed AS (
    SELECT
        edition, nid_c, nid_bg, count(*)::INTEGER AS entries,
        if(entries = 1, min(group_number), NULL) AS group_number,
        if(entries = 1 AND min(kilometre) IS NOT NULL, hash(edition, min(line)), NULL) AS line_key,
        if(entries = 1, min(kilometre) * 1000, NULL) AS line_m,
        if(entries = 1, (min(nominal_direction) = 'up')::TINYINT * 2 - 1, NULL)::TINYINT AS line_sense,
        if(entries = 1 AND min(edge) IS NOT NULL AND min(edge_m) IS NOT NULL, hash(edition, min(edge)), NULL) AS edge_key,
        if(entries = 1, min(edge_m), NULL) AS edge_m,
        if(entries = 1, (min(edge_direction) = 'up')::TINYINT * 2 - 1, NULL)::TINYINT AS edge_sense
    FROM design_groups
    GROUP BY edition, nid_c, nid_bg
),

links AS (
    SELECT
        coalesce(passage_id, outcome_record_id) AS found_id, nid_c, nid_bg, record_id AS linking_record_id, linked_m,
        previous_nid_c::INTEGER << 14 | previous_nid_bg AS linked_from, greatest(accuracy_m, previous_accuracy_m) AS accuracy_m
    FROM linking
    WHERE outcome = 'found' AND (measured_m IS NOT NULL OR passage_id IS NULL)
),

met AS (
    SELECT
        r.record_id, r.journey_id, r.leg, r.event_time, r.nid_c, r.nid_bg, r.location_m, p.blind_m,
        coalesce(p.linked, true) AS linked, if(len(p.balises_read) > 1, p.direction, NULL) AS read_direction,
        l.linking_record_id, l.linked_m, l.linked_from, l.accuracy_m,
        e.edition, coalesce(d.entries, 0) AS entries, d.group_number,
        d.line_key, d.line_m, d.line_sense, d.edge_key, d.edge_m, d.edge_sense
    FROM group_references AS r
    LEFT JOIN design_periods AS e ON e.nid_c = r.nid_c AND r.event_time >= e.valid_from AND r.event_time < e.valid_until
    LEFT JOIN designed AS d ON d.edition = e.edition AND d.nid_c = r.nid_c AND d.nid_bg = r.nid_bg
    LEFT JOIN balise_passages AS p ON p.passage_id = r.passage_id
    LEFT JOIN links AS l ON l.found_id = r.record_id AND l.nid_c = r.nid_c AND l.nid_bg = r.nid_bg
    ORDER BY r.journey_id, r.sequence, r.record_id, r.location_m, r.nid_bg, l.linking_record_id
)

SELECT row_number() OVER () AS ordinal, * FROM met
