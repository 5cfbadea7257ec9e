/*
description = "Each telegram and radio message, with the one that stands for all of the same content."

[columns]
exemplar_id = "The message_id under which the content is judged. For a telegram, the whole passage is the same."
*/
WITH passages AS (
    SELECT passage_id, bit_xor(hash(hash(digest, ordinal))) AS content FROM passage_telegrams GROUP BY passage_id
),

first_passages AS (
    SELECT content, min(passage_id) AS first_id FROM passages GROUP BY content
),

others AS (
    SELECT * FROM messages WHERE medium <> 'balise' OR nid_bg IS NULL OR n_pig IS NULL
),

packet_orders AS (
    SELECT message_id, bit_xor(hash(position::INTEGER * 256 + nid_packet)) AS packet_order
    FROM packets
    WHERE q_dir IS NULL
    GROUP BY message_id
),

-- No two reports of a train are alike, so those without a fault count as one if they have the same packets.
-- The first seven bytes of a message to the train hold its time stamp.
contents AS (
    SELECT
        m.message_id,
        hash(
            m.medium, m.source, m.peer, m.m_version, m.language, m.version_source = 'fit', m.nid_message, m.l_message,
            CASE
                WHEN m.medium <> 'radio' OR m.message_id IN (SELECT message_id FROM decode_faults) THEN hash(m.payload)
                WHEN m.direction = 'to_train' THEN hash(m.payload[8:])
                ELSE o.packet_order
            END
        ) AS content
    FROM others AS m
    LEFT JOIN packet_orders AS o ON o.message_id = m.message_id
),

first_messages AS (
    SELECT content, min(message_id) AS exemplar_id FROM contents GROUP BY content
)

SELECT t.message_id, e.message_id AS exemplar_id
FROM passage_telegrams AS t
JOIN passages AS p ON p.passage_id = t.passage_id
JOIN first_passages AS f ON f.content = p.content
JOIN passage_telegrams AS e ON e.passage_id = f.first_id AND e.ordinal = t.ordinal
UNION ALL
SELECT message_id, exemplar_id FROM contents JOIN first_messages USING (content)
