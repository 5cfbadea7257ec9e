/*
description = "Each packet sent to a train, with the whole message that it is part of. Identical duplicates are left out."

[columns]
whole_id = "The passage_id for a balise telegram, otherwise the message_id: packets combine within one whole_id."
sender = "balise, loop, rbc or riu."
q_dir = "0 reverse, 1 nominal, 2 both. A packet without Q_DIR has 2."
directions = "One bit per direction, 1 reverse and 2 nominal: two packets share a direction if a & b > 0."
n_pig = "The balise's position in its group; NULL for other senders."
duplicate = "From a duplicate balise that differs from its twin: judge it alone, but do not combine or count it."
*/
SELECT
    coalesce(t.passage_id, m.message_id) AS whole_id,
    m.message_id,
    m.nid_engine,
    m.sequence,
    CASE WHEN m.medium = 'radio' THEN coalesce(m.peer::VARCHAR, 'rbc') ELSE m.medium::VARCHAR END AS sender,
    m.nid_message,
    m.language,
    t.n_pig,
    p.position,
    p.nid_packet,
    coalesce(p.q_dir, 2) AS q_dir,
    CASE coalesce(p.q_dir, 2) WHEN 0 THEN 1 WHEN 1 THEN 2 WHEN 2 THEN 3 ELSE 0 END AS directions,
    p.l_packet,
    p.bit_offset,
    p.known,
    p.infill,
    coalesce(t.duplicate, false) AS duplicate
FROM messages AS m
JOIN packets AS p ON p.message_id = m.message_id
LEFT JOIN passage_telegrams AS t ON t.message_id = m.message_id
WHERE m.direction = 'to_train' AND t.identical IS NOT TRUE
