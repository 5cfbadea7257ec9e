/*
id = "infill-reference-beyond-authority"
title = "Infill refers to a group beyond the end of authority"
severity = "warning"
clause = "SUBSET-040 4.1.1.12"
scope = "journey"
needs = "received_packets WHERE infill"
explanation = """Infill extends the authority from its reference group. If that group lies beyond the current end of \
authority there is a gap between the two, and the extension cannot be used."""
action = "Check the group named in packet 136, its linking distance, and the length of the MA that leads to it."

[limits]
odometry_m = 5
odometry_percent = 5
*/
WITH infills AS (
    SELECT
        min(record_id) AS record_id, journey_id, min(taken_sequence) AS sequence, ref_nid_c, ref_nid_bg, origin_m, basis_m
    FROM received_packets
    WHERE infill AND accepted AND mode IN ('FS', 'LS', 'AD')
    GROUP BY coalesce(passage_id, message_id), journey_id, ref_nid_c, ref_nid_bg, origin_m, basis_m
),

gaps AS (
    SELECT
        i.*, a.record_id AS authority_id,
        CASE WHEN coalesce(a.end_sequence >= i.sequence, true) THEN round(i.origin_m - a.eoa_m, 1) END AS beyond_m,
        if(a.basis_m = i.basis_m, 0, $odometry_m + abs(a.basis_m - i.basis_m) * $odometry_percent / 100) AS error_m
    FROM infills AS i
    -- An MA in the infill's own telegram is taken first, unless it is the infill.
    ASOF LEFT JOIN (
        SELECT *, 2 * sequence::HUGEINT + infill::INTEGER AS turn FROM movement_authorities
    ) AS a ON a.journey_id = i.journey_id AND a.turn <= 2 * i.sequence::HUGEINT
)

SELECT
    record_id,
    CASE WHEN beyond_m > error_m THEN true WHEN beyond_m + error_m <= 0 THEN false END AS failed,
    format('Infill refers to group {}/{}, which lies {:.1f} m beyond the end of authority', ref_nid_c, ref_nid_bg, beyond_m)
        AS summary,
    {ref_nid_c: ref_nid_c, ref_nid_bg: ref_nid_bg, beyond_m: beyond_m, error_m: round(error_m, 1),
        authority_record_id: authority_id} AS evidence,
    format('{}/{}', ref_nid_c, ref_nid_bg) AS content
FROM gaps
