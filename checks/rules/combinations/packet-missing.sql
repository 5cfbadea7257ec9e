/*
id = "packet-missing"
title = "A radio message lacks a packet that it must hold"
severity = "error"
clause = "SUBSET-026 8.4.4.7, 8.6, 8.7"
scope = "message"
explanation = """Some messages are built around a packet, such as packet 15 in an MA or the position report in most of a \
train's messages. A message that could not be decoded to its end is not judged."""
action = "Check the sender's encoder."
*/
WITH contents AS (
    SELECT message_id, list(nid_packet ORDER BY position) AS packets
    FROM distinct_packets
    WHERE nid_message IS NOT NULL
    GROUP BY message_id
)

SELECT
    m.message_id AS record_id,
    CASE WHEN list_has_any(c.packets, r.choices) THEN false WHEN m.whole_read AND NOT m.newer THEN true END AS failed,
    format('Message {} lacks packet {}', m.nid_message, array_to_string(r.choices, ' or ')) AS summary,
    {nid_message: m.nid_message, needs_one_of: r.choices, packets: coalesce(c.packets, [])} AS evidence,
    concat_ws(' ', m.nid_message, r.requirement) AS content
FROM distinct_messages AS m
JOIN language_requirements AS r ON r.language = m.judged_as AND r.nid_message = m.nid_message
LEFT JOIN contents AS c ON c.message_id = m.message_id
