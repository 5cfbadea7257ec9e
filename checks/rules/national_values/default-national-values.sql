/*
id = "default-national-values"
title = "The train fell back to the default national values"
severity = "warning"
clause = "G76 4.1.1.1, 4.1.3, 5.1.3; SUBSET-026 3.18.2.5"
scope = "journey"
explanation = """The train read a group whose NID_C is not among those of the set in force, which deletes the set. \
In X = 2 a linked group that the linking does not announce is not checked; in X = 1 it may be, and counts. Nothing can be \
said before a set is recorded, or of a group that odometry cannot tell from the place where a new set starts."""
action = "Give a set for this NID_C at or before the group, or add the NID_C to the set that holds there."
*/
WITH deletions AS (
    SELECT set_number, min(sequence) AS deleted_sequence, arg_min(certain, sequence) AS deleted_for_certain
    FROM country_checks
    WHERE part = 1 AND mismatch
    GROUP BY set_number
)

SELECT
    c.record_id,
    CASE
        WHEN c.sequence > deleted_sequence THEN CASE WHEN deleted_for_certain THEN false END
        WHEN NOT mismatch OR c.passage_id IS NOT NULL THEN mismatch
    END AS failed,
    format('Group {}/{} deleted the national values, which were for NID_C {}', c.nid_c, c.nid_bg,
        array_to_string(s.countries, ', ')) AS summary,
    {countries: s.countries, set_record_id: s.record_id, set_position: s.position, unannounced: NOT c.certain} AS evidence,
    c.nid_c, c.nid_bg
FROM country_checks AS c
LEFT JOIN deletions AS d ON d.set_number IS NOT DISTINCT FROM c.set_number
LEFT JOIN national_value_sets AS s ON s.set_number = c.set_number
WHERE c.part = 1
