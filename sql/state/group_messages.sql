/*
description = "One passage of a balise group: the telegrams that together form its message (SUBSET-026 8.3.2.3)."

[columns]
passage_id = "The message_id, and so the record_id, of the first telegram read."
last_message_id = "The last telegram read."
reference_message_id = "The telegram with N_PIG = 0, the group's location reference; NULL if it was not read."
direction = "As Q_DIR: 1 nominal, 0 reverse; NULL when only one balise was read."
language = "The highest M_VERSION that a telegram was decoded with."
balises = "How many balises the group has, by N_TOTAL."
balises_read = "How many of them were read."
complete = "Every balise was read, or its duplicate was (3.16.2.4.1)."
intact = "Every telegram read was decoded up to packet 255."
*/
WITH passages AS (
    SELECT
        passage_id,
        nid_engine,
        nid_c,
        nid_bg,
        min(sequence) AS sequence,
        max(sequence) AS last_sequence,
        min(event_time) AS event_time,
        max(event_time) AS last_event_time,
        arg_max(message_id, sequence) AS last_message_id,
        arg_min(message_id, sequence) FILTER (n_pig = 0) AS reference_message_id,
        arg_min(n_pig, sequence) AS first_n_pig,
        arg_max(n_pig, sequence) AS last_n_pig,
        min(q_link) AS q_link,
        max(language) AS language,
        max(n_total) + 1 AS balises,
        count(DISTINCT n_pig) AS balises_read,
        -- One bit per position that a telegram stands for: its own, and the next or previous one that it duplicates.
        bit_or((CASE m_dup WHEN 1 THEN 6 WHEN 2 THEN 3 ELSE 2 END << n_pig::INTEGER) >> 1) AS covered,
        bool_and(intact) AS intact
    FROM passage_telegrams
    GROUP BY ALL
)

SELECT
    * EXCLUDE (covered),
    CASE WHEN last_n_pig > first_n_pig THEN 1 WHEN last_n_pig < first_n_pig THEN 0 END::SMALLINT AS direction,
    (covered & ((1 << balises::INTEGER) - 1)) = (1 << balises::INTEGER) - 1 AS complete
FROM passages
