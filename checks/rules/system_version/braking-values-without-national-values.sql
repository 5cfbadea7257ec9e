/*
id = "braking-values-without-national-values"
title = "Packet 203 comes without packet 3"
severity = "error"
clause = "SUBSET-026 6.5.1.7.5"
versions = "1.0-1.1"
scope = "message"
needs = "trackside_packets WHERE nid_packet = 203"
explanation = """The national values for braking curves only complete a set, so the same message needs packet 3 for each \
of their directions."""
action = "Send packet 3 in the same group or radio message."
*/
WITH national_values AS (
    SELECT whole_id, bit_or(directions) AS directions FROM trackside_packets WHERE nid_packet = 3 GROUP BY whole_id
)

SELECT
    p.message_id AS record_id,
    p.position,
    p.directions & ~coalesce(n.directions, 0) AS uncovered,
    lacking(p, uncovered > 0) AS failed,
    format('Packet 203 is sent without packet 3 for {}', directions_text(uncovered)) AS summary,
    {packet: packet_at(p)} AS evidence
FROM trackside_packets AS p
LEFT JOIN national_values AS n USING (whole_id)
WHERE p.nid_packet = 203 AND list_contains($versions, p.language)
