/*
id = "mode-profile-not-at-zero"
title = "A mode profile with a stop aspect does not start at zero"
severity = "error"
clause = "SUBSET-040 4.2.4.6.2"
versions = "2.0-"
scope = "message"
needs = "packet_80"
explanation = """With a level 1 MA that has V_MAIN = 0, the mode profile for that direction must start at distance zero: \
there is no procedure for a later change from SR to OS, SH or LS."""
action = "Set the first D_MAMODE to 0."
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
    CASE WHEN d.profiles[1].d_mamode = 0 AND p.sound THEN false ELSE clashing(p, s.place IS NOT NULL) END AS failed,
    format('The MA has V_MAIN = 0, but its mode profile starts at {:g} m instead of 0 m', d.profiles[1].d_mamode_m) AS summary,
    {packet: packet_at(p), authority: packet_at(s), d_mamode_m: d.profiles[1].d_mamode_m} AS evidence
FROM trackside_packets AS p
JOIN packet_80 AS d USING (message_id, position)
LEFT JOIN stops AS s ON s.whole_id = p.whole_id AND s.directions & p.directions > 0
WHERE list_contains($versions, p.language) AND NOT p.duplicate
QUALIFY row_number() OVER (PARTITION BY p.message_id, p.position ORDER BY s.place) = 1
