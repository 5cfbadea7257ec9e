/*
id = "route-suitability-without-207"
title = "Route suitability in version 1 comes without packet 207"
severity = "error"
clause = "G79 4.7"
versions = "1.0-1.1"
scope = "message"
needs = "packet_70"
explanation = """A baseline 3 train rejects version 1's packet 70, unless it only resets the data (Q_TRACKINIT = 1) or \
gives nothing but traction systems (Q_SUITABILITY = 2)."""
action = "Add packet 207 for the same direction, and mark the message as version 1.1."
*/
WITH translations AS (
    SELECT whole_id, bit_or(directions) AS directions FROM trackside_packets WHERE nid_packet = 207 GROUP BY whole_id
)

SELECT
    p.message_id AS record_id,
    p.position,
    p.directions & ~coalesce(t.directions, 0) AS uncovered,
    [each.q_suitability FOR each IN d.suitabilities] AS kinds,
    lacking(p, uncovered > 0 AND d.q_trackinit = 0 AND NOT list_has_all([2], kinds)) AS failed,
    format(
        'Packet 70 with Q_SUITABILITY = {} is sent without packet 207 for {}',
        array_to_string(kinds, ', '), directions_text(uncovered)
    ) AS summary,
    {packet: packet_at(p), q_suitability: kinds} AS evidence
FROM trackside_packets AS p
JOIN packet_70 AS d USING (message_id, position)
LEFT JOIN translations AS t USING (whole_id)
WHERE list_contains($versions, p.language)
