/*
description = "Each packet sent to a train, with the whole message that it is part of. Identical duplicates are left out."

[columns]
whole_id = "The passage_id for a balise telegram, otherwise the message_id: packets combine within one whole_id."
whole_read = "Every part of the whole message was read and decoded, so a packet that is not there was not sent."
place = "The order within the whole message, by N_PIG and then by position (SUBSET-026 8.3.2.3)."
sender = "balise, loop, rbc or riu."
language = "The M_VERSION that it was decoded with."
judged_as = "The same, or 0 if that version is a guess. Joins the language_ tables."
newer = "Its version has a higher Y than any known, so it may use what the definitions lack."
q_dir = "0 reverse, 1 nominal, 2 both. A packet without Q_DIR has 2."
directions = "One bit per direction, 1 reverse and 2 nominal: two packets share a direction if a & b > 0."
infill_directions = "The directions that a packet 136 earlier in the same telegram or message is valid for."
n_pig = "The balise's position in its group; NULL for other senders."
sound = "Its length is right and the decoder was in step, so its content can be judged."
duplicate = "From a duplicate balise that differs from its twin: judge it alone, but do not combine or count it."
*/
WITH infill_starts AS (
    SELECT
        message_id,
        min(position) FILTER (q_dir IN (0, 2)) AS reverse_from,
        min(position) FILTER (q_dir IN (1, 2)) AS nominal_from
    FROM packets
    WHERE nid_packet = 136
    GROUP BY message_id
),

passages_read AS (
    SELECT g.passage_id, g.complete AND bool_and(t.duplicate OR (t.intact AND b.message_id IS NULL)) AS whole_read
    FROM group_messages AS g
    JOIN passage_telegrams AS t ON t.passage_id = g.passage_id
    LEFT JOIN broken_messages AS b ON b.message_id = t.message_id
    GROUP BY g.passage_id, g.complete
)

SELECT
    coalesce(t.passage_id, m.message_id) AS whole_id,
    coalesce(g.whole_read, m.complete AND b.message_id IS NULL) AS whole_read,
    coalesce(t.n_pig, 0)::INTEGER * 10000 + p.position AS place,
    m.message_id,
    m.nid_engine,
    m.sequence,
    -- Only an RIU sends message 37, whatever a log calls its peer (SUBSET-026 8.5.3).
    CASE
        WHEN m.medium <> 'radio' THEN m.medium::VARCHAR
        WHEN m.peer = 'riu' OR (m.nid_message = 37 AND m.source = 'rbc') THEN 'riu'
        ELSE 'rbc'
    END AS sender,
    m.nid_c,
    m.nid_message,
    m.language,
    if(m.version_source = 'fit', 0, m.language)::SMALLINT AS judged_as,
    coalesce(m.m_version > m.language, false) AS newer,
    t.n_pig,
    t.q_link,
    p.position,
    p.nid_packet,
    coalesce(p.q_dir, 2) AS q_dir,
    CASE coalesce(p.q_dir, 2) WHEN 0 THEN 1 WHEN 1 THEN 2 WHEN 2 THEN 3 ELSE 0 END AS directions,
    if(i.reverse_from < p.position, 1, 0) + if(i.nominal_from < p.position, 2, 0) AS infill_directions,
    p.l_packet,
    p.bit_offset,
    p.known,
    p.infill,
    (list_contains(b.positions, p.position) OR p.position >= b.lost_from) IS NOT TRUE AS sound,
    coalesce(t.duplicate, false) AS duplicate
FROM messages AS m
JOIN packets AS p ON p.message_id = m.message_id
LEFT JOIN passage_telegrams AS t ON t.message_id = m.message_id
LEFT JOIN passages_read AS g ON g.passage_id = t.passage_id
LEFT JOIN broken_messages AS b ON b.message_id = m.message_id
LEFT JOIN infill_starts AS i ON i.message_id = m.message_id
WHERE m.direction = 'to_train' AND t.identical IS NOT TRUE
