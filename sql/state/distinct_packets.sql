/*
description = "The packets of distinct_messages, in both directions, each with the columns of its message."
per_content = true

[columns]
place = "The order within the whole message, by N_PIG and then by position (SUBSET-026 8.3.2.3)."
directions = "One bit per direction, 1 reverse and 2 nominal: two packets share a direction if a & b > 0."
sound = "Its length is right and the decoder was in step, so its content can be judged."
*/
SELECT
    m.*,
    p.position,
    coalesce(m.n_pig, 0)::INTEGER * 10000 + p.position AS place,
    p.nid_packet,
    CASE coalesce(p.q_dir, 2) WHEN 0 THEN 1 WHEN 1 THEN 2 WHEN 2 THEN 3 ELSE 0 END AS directions,
    p.l_packet,
    p.bit_offset,
    p.decoded_bits,
    p.known,
    (list_contains(b.positions, p.position) OR p.position >= b.lost_from) IS NOT TRUE AS sound
FROM distinct_messages AS m
JOIN exemplar_packets AS p ON p.message_id = m.message_id
LEFT JOIN broken_messages AS b ON b.message_id = m.message_id
