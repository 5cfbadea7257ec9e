/*
description = "The telegrams of each distinct passage of a balise group."
per_content = true

[columns]
intact = "The telegram was decoded up to packet 255, and every length in it is right."
by_default = "It carries packet 254, which reports a fault behind the balise."
duplicate = "Its M_DUP twin was read too, and stands for both in the group's message (SUBSET-026 8.4.1.6)."
identical = "A duplicate whose packets are bit for bit those of its twin."
*/
WITH telegrams AS (
    SELECT
        m.message_id, t.passage_id, t.ordinal, m.nid_c, m.nid_bg, m.n_pig, m.n_total, m.m_dup, m.m_mcount, m.q_link,
        m.m_version,
        m.complete AND m.message_id NOT IN (SELECT message_id FROM broken_messages) AS intact,
        m.message_id IN (SELECT message_id FROM packets WHERE nid_packet = 254) AS by_default,
        -- The header has 50 bits, and its last two are the same throughout a group.
        hash(m.m_version, m.payload[7:]) AS packets_digest
    FROM exemplars AS m
    JOIN passage_telegrams AS t ON t.message_id = m.message_id
),

-- Of two twins the one without packet 254 counts, or else the one read last (3.16.2.4.8.1, 3.16.2.4.8.2).
ranked AS (
    SELECT *, ordinal + if(intact, 2000, 0) + if(by_default, 0, 1000) AS preference FROM telegrams
),

twins AS (
    SELECT t.message_id, bool_or(t.packets_digest = twin.packets_digest) AS identical
    FROM ranked AS t
    JOIN ranked AS twin ON twin.passage_id = t.passage_id AND twin.preference > t.preference
    WHERE CASE twin.n_pig - t.n_pig
        WHEN 1 THEN t.m_dup = 1 OR twin.m_dup = 2
        WHEN -1 THEN t.m_dup = 2 OR twin.m_dup = 1
        WHEN 0 THEN true
    END
    GROUP BY t.message_id
)

SELECT t.* EXCLUDE (packets_digest), identical IS NOT NULL AS duplicate, identical IS TRUE AS identical
FROM telegrams AS t
LEFT JOIN twins USING (message_id)
