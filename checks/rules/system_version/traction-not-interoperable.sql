/*
id = "traction-not-interoperable"
title = "A change of traction uses a value that baseline 3 trains cannot translate"
severity = "warning"
clause = "G79 4.4; SUBSET-026 6.5.1.5.33"
versions = "1.0-1.1"
scope = "message"
needs = "packet_39"
explanation = """A baseline 3 train ignores packet 39 unless its M_TRACTION is one of the interoperable values. Packet \
239 gives it the same change. That packet may also be sent elsewhere, which this rule does not see."""
action = "Add packet 239 for the same direction, in the same group or radio message."

[limits]
interoperable = [0, 1, 2, 3, 5, 6, 7, 8, 11, 12, 13, 15, 26, 31, 32, 33, 34, 41, 42, 43, 44, 45, 46]
*/
WITH translations AS (
    SELECT whole_id, bit_or(directions) AS directions FROM trackside_packets WHERE nid_packet = 239 GROUP BY whole_id
)

SELECT
    p.message_id AS record_id,
    p.position,
    p.directions & ~coalesce(t.directions, 0) AS uncovered,
    lacking(p, uncovered > 0 AND NOT list_contains($interoperable::INTEGER[], d.m_traction)) AS failed,
    format(
        'Packet 39 has M_TRACTION = {}, which is not interoperable, and no packet 239 comes with it for {}',
        d.m_traction, directions_text(uncovered)
    ) AS summary,
    {packet: packet_at(p), m_traction: d.m_traction} AS evidence,
    d.m_traction AS content
FROM trackside_packets AS p
JOIN packet_39 AS d USING (message_id, position)
LEFT JOIN translations AS t USING (whole_id)
WHERE list_contains($versions, p.language)
