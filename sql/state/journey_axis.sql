/*
description = """The records that say where the train is, with the distance run since the journey began: \
every JRU record, and the position reports in the RBC's log where the JRU is silent."""

[columns]
distance_m = "Metres run by the front end. Never decreases."
doubt_m = "Running total of the error that bridging by speed may have added. Use the difference between two records."
blind_m = "Running total of the metres over which a balise could have been read without being recorded."
leg = "Counts the changes of running direction. Places compare only within one leg."
*/
WITH reports AS (
    SELECT message_id, position, nid_lrbg, d_lrbg_m, q_dirlrbg, q_dlrbg, v_train_kmh, m_mode, m_level
    FROM train_packet_0
    UNION ALL
    -- 026 7.4.3.2: these directions refer to the previous group, not to the LRBG's orientation.
    SELECT message_id, position, nid_lrbg, d_lrbg_m, 2, 2, v_train_kmh, m_mode, m_level
    FROM train_packet_1
),

fixes AS (
    SELECT
        r.record_id, m.journey_id, r.nid_engine, 'jru' AS source, r.sequence, r.event_time,
        r.speed_kmh::DOUBLE AS speed_kmh, r.mode::VARCHAR AS mode, r.level::VARCHAR AS level,
        r.lrbg_nid_c::INTEGER * 16384 + r.lrbg_nid_bg AS nid_lrbg, r.d_lrbg_m::DOUBLE AS d_lrbg_m,
        CASE WHEN r.q_dirlrbg < 2 THEN r.q_dirlrbg::TINYINT END AS q_dirlrbg,
        CASE WHEN r.q_dlrbg < 2 THEN r.q_dlrbg::TINYINT END AS q_dlrbg
    FROM records AS r
    JOIN journey_members AS m USING (record_id)
    WHERE r.source = 'jru'
    UNION ALL
    SELECT
        r.record_id, m.journey_id, r.nid_engine, 'rbc', r.sequence, r.event_time, p.v_train_kmh,
        ['FS', 'OS', 'SR', 'SH', 'UN', 'SL', 'SB', 'TR', 'PT', 'SF', 'IS', 'NL', 'LS', 'SN', 'RV', 'PS', 'AD', 'SM']
            [p.m_mode + 1],
        ['0', 'NTC', '1', '2', '3'][p.m_level + 1],
        nullif(p.nid_lrbg, 16777215), p.d_lrbg_m,
        CASE WHEN p.q_dirlrbg < 2 THEN p.q_dirlrbg::TINYINT END,
        CASE WHEN p.q_dlrbg < 2 THEN p.q_dlrbg::TINYINT END
    FROM journey_members AS m
    JOIN reports AS p ON p.message_id = m.record_id
    JOIN records AS r USING (record_id)
    WHERE NOT m.jru_covers
    QUALIFY p.position = min(p.position) OVER (PARTITION BY p.message_id)
),

neighbours AS (
    SELECT
        *,
        (epoch_ms(event_time) - lag(epoch_ms(event_time)) OVER journey) / 1000 AS seconds,
        lag(speed_kmh) OVER journey AS previous_kmh,
        lag(nid_lrbg) OVER journey AS previous_lrbg,
        lag(d_lrbg_m) OVER journey AS previous_d_m,
        lag(q_dirlrbg) OVER journey AS previous_dirlrbg,
        lag(q_dlrbg) OVER journey AS previous_dlrbg,
        lag(mode) OVER journey AS previous_mode,
        lag(level) OVER journey AS previous_level
    FROM fixes
    WINDOW journey AS (PARTITION BY journey_id ORDER BY sequence)
),

measures AS (
    SELECT
        *,
        coalesce(nid_lrbg = previous_lrbg, false) AS same_lrbg,
        -- With a change of cab the front end jumps by the train's length, though nothing moves.
        coalesce(same_lrbg AND q_dirlrbg <> previous_dirlrbg, false) AS turned,
        CASE
            WHEN NOT same_lrbg OR turned THEN NULL
            WHEN q_dlrbg <> previous_dlrbg THEN d_lrbg_m + previous_d_m
            ELSE abs(d_lrbg_m - previous_d_m)
        END AS by_position_m,
        (coalesce(speed_kmh, previous_kmh) + coalesce(previous_kmh, speed_kmh)) / 7.2 * seconds AS by_speed_m
    FROM neighbours
),

steps AS (
    SELECT
        *,
        -- A position that no acceleration can reconcile with the speed is frozen or was reset.
        coalesce(
            abs(by_position_m - by_speed_m) <= 30 + by_speed_m / 2 + seconds * seconds / 4,
            by_position_m IS NOT NULL
        ) AS positioned,
        CASE WHEN positioned THEN by_position_m ELSE coalesce(by_speed_m, 0) END AS step_m,
        CASE
            WHEN positioned OR seconds IS NULL OR (by_speed_m = 0 AND seconds <= 15) THEN 0
            WHEN by_speed_m IS NULL THEN 100 * seconds
            -- The 50 ms of the clock, the resolution of the speed, and an uneven change of speed.
            ELSE coalesce(speed_kmh, previous_kmh) / 72
                + seconds * CASE source WHEN 'jru' THEN 0.15 ELSE 1.4 END + seconds * seconds / 20
        END AS step_doubt_m,
        CASE WHEN source = 'rbc' OR (seconds > 15 AND NOT positioned) THEN step_m + step_doubt_m ELSE 0 END AS step_blind_m,
        turned OR coalesce((mode = 'RV') <> (previous_mode = 'RV'), false) AS new_leg
    FROM measures
)

-- Whole centimetres add up exactly, in whatever order the engine adds them.
SELECT
    record_id, journey_id, nid_engine, source, sequence, event_time, speed_kmh, mode, level,
    (nid_lrbg // 16384)::SMALLINT AS lrbg_nid_c, (nid_lrbg % 16384)::SMALLINT AS lrbg_nid_bg,
    d_lrbg_m, q_dirlrbg, q_dlrbg,
    sum(round(step_m * 100)) OVER so_far / 100 AS distance_m,
    sum(round(step_doubt_m * 100)) OVER so_far / 100 AS doubt_m,
    sum(round(step_blind_m * 100)) OVER so_far / 100 AS blind_m,
    (sum(new_leg::DOUBLE) OVER so_far)::INTEGER AS leg,
    new_leg,
    nid_lrbg IS NOT NULL AND (
        NOT same_lrbg OR new_leg OR previous_d_m IS NULL OR (previous_dirlrbg IS NULL AND q_dirlrbg IS NOT NULL)
    ) AND d_lrbg_m IS NOT NULL AS new_lrbg,
    seconds IS NULL OR mode IS DISTINCT FROM previous_mode AS new_mode,
    seconds IS NULL OR level IS DISTINCT FROM previous_level AS new_level
FROM steps
WINDOW so_far AS (PARTITION BY journey_id ORDER BY sequence ROWS UNBOUNDED PRECEDING)
