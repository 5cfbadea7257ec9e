/*
id = "packet-not-allowed"
title = "A packet is sent by the wrong medium or in the wrong message"
severity = "error"
clause = "SUBSET-026 7.4, 8.4.2.3, 8.4.4.4, 8.6, 8.7"
scope = "message"
explanation = """Each packet has the media that may carry it, and each radio message the packets that it may hold; both \
depend on the version. A virtual balise cover marker must be the first packet of its telegram. Packet 255 ends telegrams \
and loop messages only, in every version (7.4.2.39)."""
action = "Move the packet to a medium or a message that may carry it."
yields_to = ["infill-packet-not-permitted", "non-infill-packet-from-infill-device", "sh-list-without-sh-profile"]
*/
WITH judged AS (
    SELECT
        p.*,
        l.title,
        NOT list_contains(l.media, p.device) AS wrong_medium,
        coalesce(NOT list_contains(m.packets, p.nid_packet), false) AS wrong_message,
        p.device = 'balise' AND p.nid_packet IN (0, 200) AND p.position > 0 AS late_marker
    FROM distinct_packets AS p
    JOIN language_packets AS l ON l.language = p.judged_as AND l.to_train = p.to_train AND l.nid_packet = p.nid_packet
    LEFT JOIN language_messages AS m ON m.language = p.judged_as AND m.nid_message = p.nid_message
),

-- Packet 255 has no row in `packets`. It stands where the last packet, or else the message's own variables, end.
radio_ends AS (
    SELECT
        m.message_id, m.device, m.to_train, m.nid_message, m.language, least(m.bytes, m.l_message) AS bytes,
        count(p.position) AS position,
        coalesce(max(p.bit_offset + coalesce(p.decoded_bits, p.l_packet)), any_value(l.bits)) AS bit_offset
    FROM distinct_messages AS m
    JOIN language_messages AS l ON l.language = m.language AND l.nid_message = m.nid_message
    LEFT JOIN distinct_packets AS p ON p.message_id = m.message_id
    WHERE m.complete
    GROUP BY ALL
    HAVING bool_and(p.sound) IS NOT FALSE
),

end_markers AS (
    SELECT e.*, 255 AS nid_packet, NULL::SMALLINT AS n_pig
    FROM radio_ends AS e
    JOIN exemplars AS x USING (message_id)
    WHERE e.bit_offset + 8 <= 8 * e.bytes::INTEGER AND bits_at(x.payload, e.bit_offset, 8) = '11111111'
)

SELECT
    p.message_id AS record_id,
    p.position,
    CASE
        WHEN NOT (p.wrong_medium OR p.wrong_message OR p.late_marker) THEN false
        WHEN p.sound AND NOT p.newer THEN true
    END AS failed,
    format('Packet {} ({}) ', p.nid_packet, p.title) || CASE
        WHEN p.wrong_medium THEN format('may not be sent {} {}', if(p.to_train, 'by', 'to'), device_text(p.device))
        WHEN p.wrong_message THEN format('may not be part of message {}', p.nid_message)
        ELSE 'must be the first packet of its telegram'
    END AS summary,
    {packet: packet_at(p), device: p.device, nid_message: p.nid_message, version: version_text(p.language)} AS evidence,
    concat_ws(' ', p.nid_packet, p.nid_message) AS content
FROM judged AS p
UNION ALL
SELECT
    p.message_id,
    p.position,
    true,
    format('Packet 255 (End of information) may not be sent {} {}', if(p.to_train, 'by', 'to'), device_text(p.device)),
    {packet: packet_at(p), device: p.device, nid_message: p.nid_message, version: version_text(p.language)},
    concat_ws(' ', p.nid_packet, p.nid_message)
FROM end_markers AS p
