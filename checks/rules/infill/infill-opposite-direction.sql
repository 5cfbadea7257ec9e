/*
id = "infill-opposite-direction"
title = "A packet for the opposite direction follows packet 136"
severity = "warning"
clause = "SUBSET-040 4.2.4.5.1"
scope = "message"
needs = "trackside_packets WHERE nid_packet = 136"
explanation = """Information for the opposite direction must not be given as infill. The packet follows a packet 136 but \
is valid only for the other direction, for which the telegram or message has no packet 136. Trains may differ on whether \
it is infill."""
action = "Put the packet before packet 136, or correct its Q_DIR."
yields_to = ["non-infill-packet-from-infill-device"]
*/
WITH referenced AS (
    SELECT message_id, bit_or(directions) AS directions FROM trackside_packets WHERE nid_packet = 136 GROUP BY message_id
)

SELECT
    p.message_id AS record_id,
    p.position,
    CASE WHEN p.sound THEN p.directions > 0 AND p.directions & r.directions = 0 END AS failed,
    format(
        'Packet {} for {} follows a packet 136 for {}',
        p.nid_packet, directions_text(p.directions), directions_text(p.infill_directions)
    ) AS summary,
    {packet: packet_at(p)} AS evidence,
    p.nid_packet AS content
FROM trackside_packets AS p
JOIN referenced AS r USING (message_id)
WHERE p.infill_directions > 0 AND p.nid_packet <> 136
