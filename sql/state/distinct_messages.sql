/*
description = "Each distinct telegram and radio message. Identical duplicates within a balise group are left out."
per_content = true

[columns]
whole_id = "The passage_id for a balise telegram, otherwise the message_id: packets combine within one whole_id."
whole_read = "Every part of the whole message was read and decoded, so a packet that is not there was not sent."
device = "The trackside end: balise, loop, rbc or riu."
bytes = "The real length."
language = "The M_VERSION that it was decoded with."
judged_as = "The same, or 0 if that version is a guess. Joins the language_ tables."
newer = "Its version has a higher Y than the one it was decoded with, so it may use what the definitions lack."
duplicate = "From a duplicate balise that differs from its twin: judge it alone, but do not combine or count it."
*/
SELECT
    m.message_id,
    coalesce(t.passage_id, m.message_id) AS whole_id,
    coalesce(g.complete AND g.intact, m.complete AND b.message_id IS NULL) AS whole_read,
    -- Messages 37 and 153 belong to radio infill, whatever a log calls its peer (SUBSET-026 8.5).
    CASE
        WHEN m.medium <> 'radio' THEN m.medium::VARCHAR
        WHEN m.peer = 'riu' OR (m.nid_message IN (37, 153) AND m.source = 'rbc') THEN 'riu'
        -- A list names no peer, so a general message is an RIU's if it holds what no RBC may send (8.4.4.4.1).
        WHEN m.peer IS NULL AND m.nid_message = 24
            AND m.message_id IN (SELECT message_id FROM packets WHERE nid_packet IN (143, 254)) THEN 'riu'
        ELSE 'rbc'
    END AS device,
    m.direction = 'to_train' AS to_train,
    m.nid_message,
    m.l_message,
    octet_length(m.payload) AS bytes,
    m.m_version,
    m.language,
    if(m.version_source = 'fit', 0, m.language)::SMALLINT AS judged_as,
    coalesce(m.m_version > m.language, false) AS newer,
    m.complete,
    t.n_pig,
    t.q_link,
    coalesce(t.duplicate, false) AS duplicate
FROM exemplars AS m
LEFT JOIN group_telegrams AS t ON t.message_id = m.message_id
LEFT JOIN group_messages AS g ON g.passage_id = t.passage_id
LEFT JOIN broken_messages AS b ON b.message_id = m.message_id
WHERE t.identical IS NOT TRUE
