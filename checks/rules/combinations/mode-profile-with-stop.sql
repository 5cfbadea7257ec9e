/*
id = "mode-profile-with-stop"
title = "A mode profile comes with a stop aspect in version 1"
severity = "error"
clause = "SUBSET-040 6.2.1.2.1"
versions = "1.0-1.1"
scope = "message"
needs = "trackside_packets WHERE nid_packet = 80"
explanation = """What a version 1 train does with a mode profile beside a level 1 MA that has V_MAIN = 0 is undefined, \
wherever the profile starts."""
action = "Drop the mode profile from the stop aspect, or give the MA a V_MAIN above zero."
*/
WITH stops AS (
    SELECT p.*
    FROM trackside_packets AS p
    JOIN packet_12 AS d USING (message_id, position)
    WHERE p.counted AND d.v_main = 0
)

SELECT
    p.message_id AS record_id,
    p.position,
    clashing(p, s.place IS NOT NULL) AS failed,
    format(
        'A mode profile is sent with an MA that has V_MAIN = 0 for {}, in version {}',
        directions_text(s.directions & p.directions), version_text(p.language)
    ) AS summary,
    {packet: packet_at(p), authority: packet_at(s)} AS evidence
FROM trackside_packets AS p
LEFT JOIN stops AS s ON s.whole_id = p.whole_id AND s.directions & p.directions > 0
WHERE p.nid_packet = 80 AND list_contains($versions, p.language) AND NOT p.duplicate
QUALIFY row_number() OVER (PARTITION BY p.message_id, p.position ORDER BY s.place) = 1
