/*
id = "conditional-with-level-transition"
title = "A conditional level transition order comes with an ordinary one in version 1"
severity = "error"
clause = "SUBSET-040 6.2.1.3.1"
versions = "1.0-1.1"
scope = "message"
needs = "trackside_packets WHERE nid_packet = 46"
explanation = "A version 1 train may let packet 46 replace a packet 41 of the same message, and so lose the transition."
action = "Move one of the two packets to another group."
*/
SELECT
    p.message_id AS record_id,
    p.position,
    clashing(p, o.place IS NOT NULL) AS failed,
    format(
        'Packets 46 and 41 are both sent for {}, in version {}',
        directions_text(o.directions & p.directions), version_text(p.language)
    ) AS summary,
    {packet: packet_at(p), beside: packet_at(o)} AS evidence
FROM trackside_packets AS p
LEFT JOIN trackside_packets AS o
    ON o.whole_id = p.whole_id AND o.nid_packet = 41 AND o.counted AND o.directions & p.directions > 0
WHERE p.nid_packet = 46 AND list_contains($versions, p.language) AND NOT p.duplicate
QUALIFY row_number() OVER (PARTITION BY p.message_id, p.position ORDER BY o.place) = 1
