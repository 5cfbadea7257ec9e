/*
id = "sh-list-without-sh-profile"
title = "A list of balises for shunting comes without a shunting profile"
severity = "error"
clause = "SUBSET-040 4.2.4.3"
scope = "message"
needs = "trackside_packets WHERE nid_packet = 49"
explanation = """Packet 49 needs, for each of its directions, a packet 80 with an SH area in the same message. Message \
28, SH authorised, is exempt."""
action = "Add the SH mode profile, or drop the list."
*/
WITH profiles AS (
    SELECT p.whole_id, bit_or(p.directions) AS directions
    FROM trackside_packets AS p
    JOIN packet_80 AS d USING (message_id, position)
    WHERE list_contains([area.m_mamode FOR area IN d.profiles], 1)
    GROUP BY p.whole_id
),

lists AS (
    SELECT p.*, p.directions & ~coalesce(s.directions, 0) AS uncovered
    FROM trackside_packets AS p
    LEFT JOIN profiles AS s USING (whole_id)
    WHERE p.nid_packet = 49 AND p.nid_message IS DISTINCT FROM 28
)

SELECT
    p.message_id AS record_id,
    p.position,
    lacking(p, p.uncovered > 0) AS failed,
    format('Packet 49 lists balises for an SH area, but no packet 80 orders SH for {}', directions_text(p.uncovered)) AS summary,
    {packet: packet_at(p)} AS evidence
FROM lists AS p
