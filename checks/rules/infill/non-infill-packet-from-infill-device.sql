/*
id = "non-infill-packet-from-infill-device"
title = "A loop or radio infill unit sends information that is not infill"
severity = "error"
clause = "SUBSET-040 4.2.4.4"
scope = "message"
needs = "distinct_messages WHERE device IN ('loop', 'riu')"
explanation = """Apart from infill, which follows packet 136 in its direction, a loop or a radio infill unit may send \
only the listed packets. A radio infill unit may use only the listed messages."""
action = "Put infill after packet 136 with the same Q_DIR, and send anything else by balise."

[limits]
loop_packets = [13, 44, 180, 254]
riu_packets = [44, 45, 143, 180, 245, 254]
riu_messages = [24, 32, 37, 38, 39]
*/
SELECT
    p.message_id AS record_id,
    p.position,
    CASE WHEN p.sound AND (p.known OR NOT p.newer) THEN
        p.directions & ~p.infill_directions > 0
        AND NOT list_contains(if(p.device = 'loop', $loop_packets, $riu_packets), p.nid_packet)
    END AS failed,
    format(
        'Packet {} from {} is not infill for {}, and may not be sent otherwise',
        p.nid_packet, device_text(p.device), directions_text(p.directions & ~p.infill_directions)
    ) AS summary,
    {packet: packet_at(p), nid_message: p.nid_message} AS evidence,
    'packet ' || p.nid_packet AS content
FROM trackside_packets AS p
WHERE p.nid_packet <> 136 AND (p.device = 'loop' OR (p.device = 'riu' AND list_contains($riu_messages, p.nid_message)))
UNION ALL
SELECT
    message_id,
    NULL,
    CASE WHEN list_contains($riu_messages, nid_message) THEN false WHEN NOT newer AND nid_message IS NOT NULL THEN true END,
    format('A radio infill unit may not send message {}', nid_message),
    {packet: NULL, nid_message: nid_message},
    'message ' || nid_message
FROM distinct_messages
WHERE device = 'riu' AND to_train
