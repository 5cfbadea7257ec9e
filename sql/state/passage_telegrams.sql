/*
description = "Each balise telegram, with the passage of its group that it belongs to (SUBSET-026 8.3.2.3)."

[columns]
passage_id = "The message_id of the first telegram read in the passage."
intact = "The telegram was decoded up to packet 255."
by_default = "It carries packet 254, which reports a fault behind the balise."
duplicate = "Its M_DUP twin was read too, and stands for both in the group's message (8.4.1.6)."
identical = "A duplicate whose packets are bit for bit those of its twin."
*/
WITH telegrams AS (
    SELECT
        message_id, nid_engine, sequence, event_time, nid_c, nid_bg, n_pig, n_total, m_dup, m_mcount, q_link,
        m_version, language, complete AS intact,
        message_id IN (SELECT message_id FROM packets WHERE nid_packet = 254) AS by_default,
        -- The header has 50 bits, and its last two are the same throughout a group.
        hash(payload[7:]) AS packets_digest,
        -- A train may stop between two balises, so only a gap that also ends a journey ends a passage.
        coalesce(
            nid_c = lag(nid_c) OVER reading AND nid_bg = lag(nid_bg) OVER reading AND n_pig <> lag(n_pig) OVER reading
            AND event_time - lag(event_time) OVER reading <= INTERVAL 10 MINUTE,
            false
        ) AS continues
    FROM messages
    WHERE medium = 'balise' AND nid_bg IS NOT NULL AND n_pig IS NOT NULL
    WINDOW reading AS (PARTITION BY nid_engine ORDER BY sequence)
),

runs AS (
    SELECT *, count(*) FILTER (NOT continues) OVER (PARTITION BY nid_engine ORDER BY sequence ROWS UNBOUNDED PRECEDING) AS run
    FROM telegrams
),

-- A balise read for the second time starts the second passage.
readings AS (
    SELECT *, row_number() OVER (PARTITION BY nid_engine, run, n_pig ORDER BY sequence) AS reading
    FROM runs
),

laps AS (
    SELECT *, max(reading) OVER (PARTITION BY nid_engine, run ORDER BY sequence ROWS UNBOUNDED PRECEDING) AS lap
    FROM readings
),

-- Of two twins the one without packet 254 counts, or else the one read last (3.16.2.4.8.1, 3.16.2.4.8.2).
neighbours AS (
    SELECT
        *,
        arg_min(message_id, sequence) OVER (PARTITION BY nid_engine, run, lap) AS passage_id,
        n_pig - lag(n_pig) OVER composed = 1 AND (m_dup = 2 OR lag(m_dup) OVER composed = 1) AS twin_before,
        lead(n_pig) OVER composed - n_pig = 1 AND (m_dup = 1 OR lead(m_dup) OVER composed = 2) AS twin_after,
        (intact, NOT by_default, sequence) < lag((intact, NOT by_default, sequence)) OVER composed AS yields_before,
        (intact, NOT by_default, sequence) < lead((intact, NOT by_default, sequence)) OVER composed AS yields_after,
        packets_digest = lag(packets_digest) OVER composed AS same_before,
        packets_digest = lead(packets_digest) OVER composed AS same_after,
        coalesce(n_pig = lag(n_pig) OVER composed, false) AS read_again
    FROM laps
    WINDOW composed AS (PARTITION BY nid_engine, run, lap ORDER BY n_pig, sequence)
)

SELECT
    message_id, passage_id, nid_engine, sequence, event_time, nid_c, nid_bg, n_pig, n_total, m_dup, m_mcount, q_link,
    m_version, language, intact, by_default,
    ((twin_before AND yields_before) OR (twin_after AND yields_after) OR read_again) IS TRUE AS duplicate,
    ((twin_before AND yields_before AND same_before) OR (twin_after AND yields_after AND same_after)) IS TRUE AS identical
FROM neighbours
