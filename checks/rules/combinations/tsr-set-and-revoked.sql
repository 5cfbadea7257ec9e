/*
id = "tsr-set-and-revoked"
title = "One message sets and revokes the same TSR"
severity = "error"
clause = "SUBSET-040 (4.0.0) 4.2.4.9"
versions = "2.2-"
scope = "message"
needs = "packet_66"
explanation = """The order of packets has no meaning, so packets 65 and 66 with the same NID_TSR for one direction \
contradict each other."""
action = "To replace a TSR, send packet 65 alone."
*/
WITH restrictions AS (
    SELECT p.*, d.nid_tsr
    FROM trackside_packets AS p
    JOIN packet_65 AS d USING (message_id, position)
    WHERE p.counted
)

SELECT
    p.message_id AS record_id,
    p.position,
    clashing(p, r.place IS NOT NULL) AS failed,
    format('TSR {} is both set and revoked for {}', d.nid_tsr, directions_text(r.directions & p.directions)) AS summary,
    {packet: packet_at(p), restriction: packet_at(r), nid_tsr: d.nid_tsr} AS evidence,
    d.nid_tsr AS content
FROM trackside_packets AS p
JOIN packet_66 AS d USING (message_id, position)
LEFT JOIN restrictions AS r ON r.whole_id = p.whole_id AND r.nid_tsr = d.nid_tsr AND r.directions & p.directions > 0
WHERE list_contains($versions, p.language) AND NOT p.duplicate
QUALIFY row_number() OVER (PARTITION BY p.message_id, p.position ORDER BY r.place) = 1
