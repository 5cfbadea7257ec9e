/*
id = "infill-level-transition-now"
title = "An infill level transition is ordered for now"
severity = "error"
clause = "SUBSET-040 4.2.4.5.2"
scope = "message"
needs = "trackside_packets WHERE infill AND nid_packet = 41"
explanation = """Infill can only be read as distances from its reference group. A transition at that group has \
D_LEVELTR = 0 m, not 32767 ("now")."""
action = "Set D_LEVELTR to 0."
*/
SELECT
    p.message_id AS record_id,
    p.position,
    CASE WHEN p.sound THEN d.d_leveltr = 32767 END AS failed,
    'The infill packet 41 has D_LEVELTR = 32767 ("now") instead of 0 m' AS summary,
    {packet: packet_at(p), d_leveltr: d.d_leveltr} AS evidence
FROM trackside_packets AS p
JOIN packet_41 AS d USING (message_id, position)
WHERE p.infill
