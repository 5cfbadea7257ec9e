/*
description = "Each distinct passage of a balise group: the telegrams that form its message (SUBSET-026 8.3.2.3)."
per_content = true

[columns]
passage_id = "The message_id, and so the record_id, of the first telegram read."
last_message_id = "The telegram with the highest N_PIG, in whichever order they were read."
balises = "How many balises the group has, by N_TOTAL."
balises_read = "How many of them were read."
complete = "Every balise was read, or its duplicate was (3.16.2.4.1)."
intact = "Every telegram that counts was decoded up to packet 255, with the right lengths."
*/
WITH passages AS (
    SELECT
        passage_id,
        nid_c,
        nid_bg,
        arg_max(message_id, (n_pig, ordinal)) AS last_message_id,
        max(n_total)::INTEGER + 1 AS balises,
        count(DISTINCT n_pig) AS balises_read,
        -- One bit per position that a telegram stands for: its own, and the next or previous one that it duplicates.
        bit_or((CASE m_dup WHEN 1 THEN 6 WHEN 2 THEN 3 ELSE 2 END << n_pig::INTEGER) >> 1) AS covered,
        bool_and(intact OR duplicate) AS intact
    FROM group_telegrams
    GROUP BY ALL
)

SELECT * EXCLUDE (covered), (covered & ((1 << balises) - 1)) = (1 << balises) - 1 AS complete
FROM passages
