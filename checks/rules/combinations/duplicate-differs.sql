/*
id = "duplicate-differs"
title = "Duplicated balises do not tell the train the same"
severity = "warning"
clause = "SUBSET-026 3.16.2.4.8, 7.5.1.63"
scope = "message"
needs = "group_telegrams WHERE m_dup IN (1, 2)"
explanation = """Of two duplicates a train uses only the one that it reads last, or the one that it could read. So both \
must have the same Q_LINK and, for each direction, the same packets, in any order. A packet 44 for an STM may differ, \
as it is taken from both. So may a telegram with packet 254, which is ignored if its twin has none. M_DUP must also \
point to a balise of the group. Twins that disagree on M_MCOUNT or the version are left to the rules on those."""
action = "Give both balises the same packets, or set M_DUP to 0 if they are not meant as duplicates."
*/
WITH pairs AS (
    SELECT
        a.message_id AS first_id,
        b.message_id AS second_id,
        a.n_pig,
        a.q_link <> b.q_link AS links_differ,
        a.by_default <> b.by_default AS one_ignored,
        a.intact AND b.intact AND a.m_version = b.m_version
            AND (a.m_mcount = b.m_mcount OR 255 IN (a.m_mcount, b.m_mcount)) AS comparable
    FROM group_telegrams AS a
    JOIN group_telegrams AS b ON b.passage_id = a.passage_id AND b.n_pig = a.n_pig + 1
    WHERE a.m_dup = 1 OR b.m_dup = 2
),

sides AS (
    SELECT first_id, second_id, unnest([first_id, second_id]) AS message_id, unnest([n_pig, n_pig + 1]) AS n_pig
    FROM pairs
    WHERE comparable AND NOT one_ignored
),

-- A packet for both directions says the same as one for each, so Q_DIR is left out of its bits.
used AS (
    SELECT
        s.first_id, s.second_id, s.n_pig, p.nid_packet, p.position, p.bit_offset, p.infill,
        unnest(CASE coalesce(p.q_dir, 2) WHEN 2 THEN [0, 1] ELSE [p.q_dir] END) AS q_dir,
        if(p.q_dir IS NULL, 8, 10) AS opening,
        bits_at(x.payload, p.bit_offset + opening, coalesce(p.l_packet, p.decoded_bits) - opening) AS bits
    FROM sides AS s
    JOIN exemplars AS x USING (message_id)
    JOIN packets AS p USING (message_id)
    LEFT JOIN packet_44 AS d ON d.message_id = p.message_id AND d.position = p.position
    WHERE p.nid_packet <> 254 AND d.nid_xuser IS DISTINCT FROM 102
),

unmatched AS (
    SELECT first_id, second_id, nid_packet, min(n_pig) AS n_pig, min(position) AS position, min(bit_offset) AS bit_offset
    FROM used
    GROUP BY first_id, second_id, nid_packet, q_dir, infill, bits
    HAVING min(n_pig) = max(n_pig)
),

by_packet AS (
    SELECT
        first_id, second_id, nid_packet,
        if(
            min(n_pig) = max(n_pig),
            format('only N_PIG {} has this packet {}', min(n_pig), nid_packet),
            format('packet {} is not the same', nid_packet)
        ) AS difference,
        list(DISTINCT packet_at(u)) AS places
    FROM unmatched AS u
    GROUP BY first_id, second_id, nid_packet
),

differences AS (
    SELECT
        first_id, second_id,
        string_agg(difference, '; ' ORDER BY nid_packet) AS described,
        list_sort(flatten(list(places))) AS places
    FROM by_packet
    GROUP BY first_id, second_id
),

pointers AS (
    SELECT *, (m_dup = 1 AND n_pig = n_total) OR (m_dup = 2 AND n_pig = 0) AS outside
    FROM group_telegrams
    WHERE m_dup IN (1, 2)
)

SELECT
    p.second_id AS record_id,
    CASE WHEN p.one_ignored THEN false WHEN p.comparable THEN p.links_differ OR d.described IS NOT NULL END AS failed,
    format('The duplicated balises with N_PIG {} and {} differ: ', p.n_pig, p.n_pig + 1)
        || concat_ws('; ', if(p.links_differ, 'Q_LINK is not the same', NULL), d.described) AS summary,
    {n_pig: p.n_pig + 1, twin: p.n_pig::INTEGER, packets: d.places} AS evidence,
    format('{} and {}', p.n_pig, p.n_pig + 1) AS content
FROM pairs AS p
LEFT JOIN differences AS d USING (first_id, second_id)
UNION ALL
SELECT
    t.message_id,
    if(t.outside, true, NULL),
    format(
        'The balise with N_PIG {} is marked as a duplicate of the {} one, but is the {} of its group',
        t.n_pig, if(t.m_dup = 1, 'next', 'previous'), if(t.m_dup = 1, 'last', 'first')
    ),
    {n_pig: t.n_pig, twin: NULL, packets: NULL},
    format('{} outside', t.n_pig)
FROM pointers AS t
-- Where the twin was not read, nothing can be said.
WHERE t.outside OR t.message_id NOT IN (SELECT first_id FROM pairs UNION ALL SELECT second_id FROM pairs)
