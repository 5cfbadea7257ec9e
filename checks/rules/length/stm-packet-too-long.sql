/*
id = "stm-packet-too-long"
title = "A packet 44 for an STM is longer than can be forwarded"
severity = "error"
clause = "SUBSET-040 4.3.2.1.1 x"
scope = "message"
needs = "packet_44 WHERE nid_xuser = 102"
explanation = """A packet 44 with NID_XUSER = 102 goes to the STM whole, header included, and must fit the STM's own \
packet."""
action = "Split the national data over several packets 44."

[limits]
bytes = 222
*/
SELECT
    p.message_id AS record_id,
    p.position,
    CASE WHEN p.sound THEN p.l_packet > 8 * $bytes END AS failed,
    format(
        'Packet 44 for an STM has {} bytes ({} bits); the limit is {}', (p.l_packet + 7) // 8, p.l_packet, $bytes
    ) AS summary,
    {packet: packet_at(p), l_packet: p.l_packet, 'limit': $bytes} AS evidence
FROM trackside_packets AS p
JOIN packet_44 AS d USING (message_id, position)
WHERE d.nid_xuser = 102
