/*
id = "text-end-location-without-start"
title = "A text ends at a location but does not start at one"
severity = "error"
clause = "SUBSET-040 4.2.4.10"
scope = "message"
needs = "trackside_packets WHERE nid_packet IN (72, 73, 74, 76)"
explanation = """L_TEXTDISPLAY counts from D_TEXTDISPLAY, so it may be used only if that is. Issue 4.0.0 numbers this \
rule 4.2.4.14.1."""
action = "Give D_TEXTDISPLAY a distance, or set L_TEXTDISPLAY to 32767."
*/
WITH texts AS (
    SELECT message_id, position, d_textdisplay, l_textdisplay, l_textdisplay_m FROM packet_72
    UNION ALL SELECT message_id, position, d_textdisplay, l_textdisplay, l_textdisplay_m FROM packet_73
    UNION ALL SELECT message_id, position, d_textdisplay, l_textdisplay, l_textdisplay_m FROM packet_74
    UNION ALL SELECT message_id, position, d_textdisplay, l_textdisplay, l_textdisplay_m FROM packet_76
)

SELECT
    p.message_id AS record_id,
    p.position,
    CASE WHEN p.sound THEN t.d_textdisplay = 32767 AND t.l_textdisplay <> 32767 END AS failed,
    -- With a spare Q_SCALE the distance has no length in metres.
    format(
        'The text of packet {} ends after {} but has no start location',
        p.nid_packet, coalesce(format('{:g} m', t.l_textdisplay_m), 'a distance')
    ) AS summary,
    {packet: packet_at(p), d_textdisplay: t.d_textdisplay, l_textdisplay_m: t.l_textdisplay_m} AS evidence,
    p.nid_packet AS content
FROM trackside_packets AS p
JOIN texts AS t USING (message_id, position)
