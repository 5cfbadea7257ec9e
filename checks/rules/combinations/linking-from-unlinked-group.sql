/*
id = "linking-from-unlinked-group"
title = "An unlinked group sends linking"
severity = "error"
clause = "SUBSET-040 4.2.4.8.2"
scope = "message"
needs = "trackside_packets WHERE nid_packet = 5"
explanation = """A group with Q_LINK = 0 never becomes the LRBG, so it may send packet 5 only as infill, which refers to \
another group."""
action = "Mark the group as linked, or move the linking to a linked group."
*/
SELECT
    p.message_id AS record_id,
    p.position,
    p.directions & ~p.infill_directions AS own_directions,
    CASE WHEN p.sound THEN p.q_link = 0 AND own_directions > 0 END AS failed,
    format('The group has Q_LINK = 0 but sends linking for {}, and not as infill', directions_text(own_directions)) AS summary,
    {packet: packet_at(p)} AS evidence
FROM trackside_packets AS p
WHERE p.nid_packet = 5 AND p.device = 'balise'
