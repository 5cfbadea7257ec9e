/*
id = "text-report-to-last-known-rbc"
title = "A text's acknowledgement is reported to the last known RBC"
severity = "error"
clause = "SUBSET-040 4.2.4.14"
versions = "2.0-"
scope = "message"
needs = "trackside_packets WHERE nid_packet IN (72, 73, 74, 76)"
explanation = "With NID_RBC = 16383 in a text packet, the report may not reach the RBC that waits for it."
action = "Give the identity of that RBC."
*/
WITH texts AS (
    SELECT message_id, position, nid_c, nid_rbc FROM packet_72
    UNION ALL SELECT message_id, position, nid_c, nid_rbc FROM packet_73
    UNION ALL SELECT message_id, position, nid_c, nid_rbc FROM packet_74
    UNION ALL SELECT message_id, position, nid_c, nid_rbc FROM packet_76
)

SELECT
    p.message_id AS record_id,
    p.position,
    CASE WHEN p.sound THEN t.nid_rbc IS NOT DISTINCT FROM 16383 END AS failed,
    format(
        'Packet {} has its acknowledgement reported to NID_RBC = 16383, "contact the last known RBC"', p.nid_packet
    ) AS summary,
    {packet: packet_at(p), nid_c: t.nid_c, nid_rbc: t.nid_rbc} AS evidence,
    p.nid_packet AS content
FROM trackside_packets AS p
JOIN texts AS t USING (message_id, position)
WHERE list_contains($versions, p.language)
