/*
id = "data-before-train-data-ack"
title = "Track data is sent to a train in SB before its train data is acknowledged"
severity = "warning"
clause = "G79 4.8"
scope = "journey"
needs = "radio_traffic"
explanation = """A baseline 3 train in stand-by ignores an authority and the track description until message 8 has \
acknowledged its train data. Shunting needs no train data, so message 28 is early only while some awaits message 8. \
A session whose beginning was not recorded can be judged only next to a message 8 or 129."""
action = "Have the RBC hold this data back until it has sent message 8, or send it again afterwards."

[limits]
messages = [2, 3, 33]
packets = [5, 15, 21, 27, 39, 49, 51, 63, 65, 66, 67, 68, 70, 80, 131, 138, 139, 207, 239]
*/
WITH standing_by AS (
    SELECT record_id, session_id, sequence, nid_message FROM radio_traffic WHERE to_train AND mode = 'SB'
),

contents AS (
    SELECT message_id AS record_id, list_sort(list(DISTINCT nid_packet)) AS listed
    FROM packets
    WHERE list_contains($packets, nid_packet) AND message_id IN (SELECT record_id FROM standing_by)
    GROUP BY ALL
)

SELECT
    m.record_id,
    CASE
        -- 026 4.4.8.1.2, and 4.8.3 with its exception 3.
        WHEN s.nid_message IS NOT NULL AND m.nid_message = 28 THEN s.nid_message = 129
        WHEN s.nid_message IS NOT NULL THEN s.nid_message <> 8
        -- Message 8 with no message 129 in between answers train data that was already waiting.
        WHEN n.nid_message = 8 THEN true
    END AS failed,
    format('Message {}{} was sent in SB before message 8', m.nid_message,
        coalesce(' with packet ' || array_to_string(c.listed, ', '), '')) AS summary,
    {
        nid_message: m.nid_message, packets: c.listed, session_id: m.session_id,
        train_data_record_id: CASE WHEN s.nid_message = 129 THEN s.record_id END
    } AS evidence
FROM standing_by AS m
LEFT JOIN contents AS c USING (record_id)
ASOF LEFT JOIN (SELECT * FROM session_steps WHERE nid_message IN (8, 32, 129, 155, 159)) AS s
    ON s.session_id = m.session_id AND s.sequence < m.sequence
ASOF LEFT JOIN (SELECT * FROM session_steps WHERE nid_message IN (8, 129)) AS n
    ON n.session_id = m.session_id AND n.sequence > m.sequence
WHERE list_contains($messages, m.nid_message) OR c.listed IS NOT NULL
