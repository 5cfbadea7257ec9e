/*
id = "level-crossings-coincide"
title = "Two level crossings overlap"
severity = "error"
clause = "SUBSET-040 4.2.4.13"
scope = "message"
needs = "packet_88"
explanation = """The stretches that D_LX and L_LX give to the level crossings of one message and direction may touch, \
but not overlap. An infill crossing counts from another group, and is compared only with other infill."""
action = "Correct the distances, or describe the two as one crossing."
*/
WITH crossings AS (
    SELECT p.*, d.nid_lx, d.d_lx_m AS start_m, round(d.d_lx_m + d.l_lx_m, 1) AS end_m
    FROM trackside_packets AS p
    JOIN packet_88 AS d USING (message_id, position)
    WHERE NOT p.duplicate
)

SELECT
    p.message_id AS record_id,
    p.position,
    CASE WHEN p.end_m IS NOT NULL THEN clashing(p, e.place IS NOT NULL) END AS failed,
    format(
        'Level crossing {} ({:g} m to {:g} m) overlaps crossing {} ({:g} m to {:g} m)',
        p.nid_lx, p.start_m, p.end_m, e.nid_lx, e.start_m, e.end_m
    ) AS summary,
    {packet: packet_at(p), earlier: packet_at(e), start_m: [e.start_m, p.start_m], end_m: [e.end_m, p.end_m]} AS evidence,
    concat_ws(' ', least(e.nid_lx, p.nid_lx), greatest(e.nid_lx, p.nid_lx)) AS content
FROM crossings AS p
LEFT JOIN crossings AS e
    ON e.whole_id = p.whole_id AND e.place < p.place AND e.sound
    AND e.directions & p.directions & ~xor(e.infill_directions, p.infill_directions) > 0
    AND (e.start_m = p.start_m OR (e.start_m < p.end_m AND p.start_m < e.end_m))
    -- The very same crossing twice is a repeated packet.
    AND (e.nid_lx, e.start_m, e.end_m) <> (p.nid_lx, p.start_m, p.end_m)
QUALIFY row_number() OVER (PARTITION BY p.message_id, p.position ORDER BY e.place) = 1
