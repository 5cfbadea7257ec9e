/*
id = "frmcs-with-gsm-r-order"
title = "One message gives the same order for FRMCS and for GSM-R"
severity = "error"
clause = "SUBSET-040 (4.0.0) 4.2.4.16, 4.2.4.17"
versions = "2.3-"
scope = "message"
needs = "trackside_packets WHERE nid_packet IN (31, 32)"
explanation = """Packet 32 must not share a direction with packet 42 (session management), nor packet 31 with packet 131 \
(RBC transition)."""
action = "Keep the packet that matches the RBC's radio interface."
*/
SELECT
    p.message_id AS record_id,
    p.position,
    clashing(p, o.place IS NOT NULL) AS failed,
    format(
        'Packets {} and {} are both sent for {}', p.nid_packet, o.nid_packet, directions_text(o.directions & p.directions)
    ) AS summary,
    {packet: packet_at(p), beside: packet_at(o)} AS evidence,
    if(p.nid_packet = 32, 'SUBSET-040 (4.0.0) 4.2.4.16', 'SUBSET-040 (4.0.0) 4.2.4.17') AS clause,
    p.nid_packet AS content
FROM trackside_packets AS p
LEFT JOIN trackside_packets AS o
    ON o.whole_id = p.whole_id AND o.nid_packet = if(p.nid_packet = 32, 42, 131) AND o.counted
    AND o.directions & p.directions > 0
WHERE p.nid_packet IN (31, 32) AND list_contains($versions, p.language) AND NOT p.duplicate
QUALIFY row_number() OVER (PARTITION BY p.message_id, p.position ORDER BY o.place) = 1
