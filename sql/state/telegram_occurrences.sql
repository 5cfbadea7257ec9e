/*
description = "Each balise telegram, with its place in the passage that stands for all of the same content."
*/
WITH passages AS (
    SELECT passage_id, bit_xor(hash(hash(digest, ordinal))) AS content FROM passage_telegrams GROUP BY passage_id
),

first_passages AS (
    SELECT content, min(passage_id) AS first_id FROM passages GROUP BY content
)

SELECT t.message_id, e.message_id AS exemplar_id
FROM passage_telegrams AS t
JOIN passages AS p ON p.passage_id = t.passage_id
JOIN first_passages AS f ON f.content = p.content
JOIN passage_telegrams AS e ON e.passage_id = f.first_id AND e.ordinal = t.ordinal
