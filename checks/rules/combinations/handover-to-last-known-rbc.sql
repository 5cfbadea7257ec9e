/*
id = "handover-to-last-known-rbc"
title = "An RBC transition order names the last known RBC"
severity = "error"
clause = "SUBSET-040 4.2.4.11"
scope = "message"
needs = "packet_131"
explanation = "In packet 131, NID_RBC = 16383 would point at the RBC that is handing over."
action = "Give the identity of the accepting RBC."
*/
SELECT
    p.message_id AS record_id,
    p.position,
    CASE WHEN p.sound THEN d.nid_rbc = 16383 END AS failed,
    'Packet 131 hands over to NID_RBC = 16383, "contact the last known RBC"' AS summary,
    {packet: packet_at(p), nid_c: d.nid_c, nid_rbc: d.nid_rbc} AS evidence
FROM trackside_packets AS p
JOIN packet_131 AS d USING (message_id, position)
