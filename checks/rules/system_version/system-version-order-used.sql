/*
id = "system-version-order-used"
title = "A balise group orders a system version"
severity = "info"
clause = "G79 4.3; G76 5.4.1.2"
scope = "message"
needs = "packet_2"
explanation = """Baseline 3 trains do not need packet 2 to run on version 1, and an RBC overrules it. Beside national \
values or "stop if in SR" for the same direction it is a warning, as hazard ETCS-H0093 then has to be considered."""
action = "Remove packet 2, or move packets 3 and 137 to another group."
*/
WITH beside AS (
    SELECT
        p.message_id,
        p.position,
        list(packet_at(o) ORDER BY o.place) AS packets,
        array_to_string(list_sort(list(DISTINCT o.nid_packet)), ' and ') AS types
    FROM trackside_packets AS p
    JOIN trackside_packets AS o ON o.whole_id = p.whole_id AND o.directions & p.directions > 0
    WHERE p.nid_packet = 2 AND o.nid_packet IN (3, 137) AND o.counted
    GROUP BY ALL
)

SELECT
    p.message_id AS record_id,
    p.position,
    CASE WHEN p.sound THEN true END AS failed,
    if(b.types IS NULL, NULL, 'warning') AS severity,
    format('Packet 2 orders system version {}{}', version_text(d.m_version), coalesce(', beside packet ' || b.types, '')) AS summary,
    {packet: packet_at(p), m_version: d.m_version, beside: coalesce(b.packets, [])} AS evidence,
    b.types AS content
FROM trackside_packets AS p
JOIN packet_2 AS d USING (message_id, position)
LEFT JOIN beside AS b USING (message_id, position)
