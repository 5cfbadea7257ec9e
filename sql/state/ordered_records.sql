/*
description = """Each engine's records of both sources in the order of events, with their journey and the state that \
they give. Later tables read it in order, through windows with no PARTITION BY or ORDER BY. These need no sort, as long \
as no join comes before them."""
view = true

[columns]
jru_covers = "The train's own recorder was writing at about that time."
timed = "Its event_time is its own, and not one borrowed because the clock was unset or went back."
gives_state = "A JRU record, or a position report in the RBC's log where the JRU is silent."
*/
WITH written AS (
    SELECT DISTINCT nid_engine, epoch_ms(event_time) // 20000 AS slot FROM records WHERE source = 'jru'
),

-- A recorder writes every 5 s. The slots either side allow for an RBC clock that is some seconds off.
covered AS (
    SELECT DISTINCT nid_engine, slot + unnest([-1, 0, 1]) AS slot FROM written
),

logged AS (
    SELECT r.record_id, r.nid_engine, r.sequence, r.event_time, r.clock IS NULL AS timed, c.slot IS NOT NULL AS jru_covers
    FROM records AS r
    LEFT JOIN covered AS c ON c.nid_engine = r.nid_engine AND c.slot = epoch_ms(r.event_time) // 20000
    WHERE r.source = 'rbc' AND r.nid_engine IS NOT NULL
),

reports AS (
    SELECT *
    FROM (
        SELECT message_id, position, nid_lrbg, d_lrbg_m, q_dirlrbg, q_dlrbg, v_train_kmh, m_mode, m_level
        FROM train_packet_0
        UNION ALL
        -- 026 7.4.3.2: these directions refer to the previous group, not to the LRBG's orientation.
        SELECT message_id, position, nid_lrbg, d_lrbg_m, 2, 2, v_train_kmh, m_mode, m_level
        FROM train_packet_1
    )
    WHERE message_id IN (SELECT record_id FROM logged WHERE NOT jru_covers)
    QUALIFY position = min(position) OVER (PARTITION BY message_id)
),

states AS (
    SELECT
        record_id, nid_engine, sequence, event_time, true AS from_jru, true AS jru_covers, true AS gives_state,
        clock IS NULL AS timed, nid_message = 6 AS telegram, speed_kmh, mode, level,
        lrbg_nid_c::INTEGER * 16384 + lrbg_nid_bg AS nid_lrbg, d_lrbg_m,
        CASE WHEN q_dirlrbg < 2 THEN q_dirlrbg::TINYINT END AS q_dirlrbg,
        CASE WHEN q_dlrbg < 2 THEN q_dlrbg::TINYINT END AS q_dlrbg
    FROM records
    WHERE source = 'jru' AND nid_engine IS NOT NULL
    UNION ALL
    SELECT
        l.record_id, l.nid_engine, l.sequence, l.event_time, false, l.jru_covers, p.message_id IS NOT NULL,
        l.timed, false, p.v_train_kmh::SMALLINT,
        ['FS', 'OS', 'SR', 'SH', 'UN', 'SL', 'SB', 'TR', 'PT', 'SF', 'IS', 'NL', 'LS', 'SN', 'RV', 'PS', 'AD', 'SM'][p.m_mode + 1],
        ['0', 'NTC', '1', '2', '3'][p.m_level + 1], nullif(p.nid_lrbg, 16777215), p.d_lrbg_m,
        CASE WHEN p.q_dirlrbg < 2 THEN p.q_dirlrbg::TINYINT END,
        CASE WHEN p.q_dlrbg < 2 THEN p.q_dlrbg::TINYINT END
    FROM logged AS l
    LEFT JOIN reports AS p ON p.message_id = l.record_id
),

ordered AS (
    SELECT *, record_id IN (SELECT journey_id FROM journey_starts) AS starts
    FROM states
    ORDER BY nid_engine, sequence, record_id
)

SELECT
    * EXCLUDE (starts),
    last_value(CASE WHEN starts THEN record_id END IGNORE NULLS) OVER (ROWS UNBOUNDED PRECEDING) AS journey_id
FROM ordered
