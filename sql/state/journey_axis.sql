/*
description = """The records that say where the train is, with the distance run since the journey began: \
every JRU record, and the position reports in the RBC's log where the JRU is silent. Its rows are in the order of events."""

[columns]
distance_m = "Metres run by the front end. Never decreases."
doubt_m = "Running total of the error that bridging by speed may have added. Use the difference between two records."
blind_m = "Running total of the metres over which a balise could have been read without being recorded."
leg = "Counts the changes of running direction. Places compare only within one leg."
*/
WITH neighbours AS (
    SELECT
        *,
        journey_id IS DISTINCT FROM lag(journey_id) OVER () AS opens,
        CASE WHEN timed AND NOT opens THEN (epoch_us(event_time) - epoch_us(lag(event_time) OVER ())) / 1e6 END AS seconds,
        lag(speed_kmh) OVER () AS previous_kmh,
        lag(nid_lrbg) OVER () AS previous_lrbg,
        lag(d_lrbg_m) OVER () AS previous_d_m,
        lag(q_dirlrbg) OVER () AS previous_dirlrbg,
        lag(q_dlrbg) OVER () AS previous_dlrbg,
        lag(mode) OVER () AS previous_mode,
        lag(level) OVER () AS previous_level,
        lag(telegram) OVER () AS after_telegram
    FROM ordered_records
    WHERE gives_state
),

comparisons AS (
    SELECT
        *,
        NOT opens AND coalesce(nid_lrbg = previous_lrbg, false) AS same_lrbg,
        (coalesce(speed_kmh, previous_kmh) + coalesce(previous_kmh, speed_kmh)) / 7.2 * seconds AS by_speed_m
    FROM neighbours
),

measures AS (
    SELECT
        *,
        CASE
            -- With a change of cab the front end jumps by the train's length, though nothing moves.
            WHEN opens OR (same_lrbg AND q_dirlrbg <> previous_dirlrbg) THEN NULL
            WHEN same_lrbg AND q_dlrbg <> previous_dlrbg THEN d_lrbg_m + previous_d_m
            WHEN same_lrbg THEN abs(d_lrbg_m - previous_d_m)
            -- Long after a telegram, the distance from its group is better than the speed.
            WHEN after_telegram AND coalesce(seconds > 15, true) THEN d_lrbg_m
        END AS by_position_m
    FROM comparisons
),

-- A position that no acceleration can reconcile with the speed is frozen or was reset, or the clock has jumped.
trust AS (
    SELECT
        *,
        coalesce(
            abs(by_position_m - by_speed_m) <= 30 + by_speed_m / 2 + seconds * seconds / 4, by_position_m IS NOT NULL
        ) AS positioned
    FROM measures
),

steps AS (
    SELECT
        *,
        CASE WHEN positioned THEN by_position_m ELSE coalesce(by_speed_m, 0) END AS step_m,
        CASE
            WHEN positioned THEN if(same_lrbg, 0, 15)  -- the antenna's distance from the front end
            WHEN opens OR (by_speed_m = 0 AND seconds <= 15) THEN 0
            WHEN by_speed_m IS NULL THEN 100 * coalesce(seconds, 5)
            WHEN by_position_m > 0 THEN abs(by_position_m - by_speed_m)
            -- The 50 ms of the clock, the resolution of the speed, and an uneven change of speed.
            ELSE coalesce(speed_kmh, previous_kmh) / 72 + seconds * if(from_jru, 0.15, 1.4) + seconds * seconds / 20
        END AS step_doubt_m,
        coalesce(
            (same_lrbg AND q_dirlrbg <> previous_dirlrbg)
            OR (NOT opens AND (mode = 'RV') <> (previous_mode = 'RV'))
            -- Backing up after a trip (026 4.4.14) needs no change of mode or cab.
            OR (same_lrbg AND mode = 'PT'
                AND if(q_dlrbg <> q_dirlrbg, -d_lrbg_m, d_lrbg_m) < if(previous_dlrbg <> q_dirlrbg, -previous_d_m, previous_d_m) - 1),
            false
        ) AS new_leg
    FROM trust
),

-- Whole centimetres add up exactly, so a journey's figures do not depend on the journeys before it.
totals AS (
    SELECT
        *,
        sum(floor(step_m * 100 + 0.5)) OVER so_far AS run_cm,
        sum(floor(step_doubt_m * 100 + 0.5)) OVER so_far AS doubt_cm,
        sum(if(NOT from_jru OR (coalesce(seconds > 15, true) AND NOT positioned), ceil(step_m + step_doubt_m), 0)) OVER so_far AS blind,
        count(CASE WHEN new_leg THEN true END) OVER so_far AS legs
    FROM steps
    WINDOW so_far AS (ROWS UNBOUNDED PRECEDING)
)

SELECT
    record_id, journey_id, nid_engine, if(from_jru, 'jru', 'rbc') AS source, sequence, event_time,
    speed_kmh::DOUBLE AS speed_kmh, mode, level,
    (nid_lrbg // 16384)::SMALLINT AS lrbg_nid_c, (nid_lrbg % 16384)::SMALLINT AS lrbg_nid_bg,
    d_lrbg_m, q_dirlrbg, q_dlrbg,
    (run_cm - last_value(CASE WHEN opens THEN run_cm END IGNORE NULLS) OVER so_far) / 100 AS distance_m,
    (doubt_cm - last_value(CASE WHEN opens THEN doubt_cm END IGNORE NULLS) OVER so_far) / 100 AS doubt_m,
    blind - last_value(CASE WHEN opens THEN blind END IGNORE NULLS) OVER so_far AS blind_m,
    (legs - last_value(CASE WHEN opens THEN legs END IGNORE NULLS) OVER so_far)::INTEGER AS leg,
    new_leg,
    nid_lrbg IS NOT NULL AND d_lrbg_m IS NOT NULL AND (
        NOT same_lrbg OR new_leg OR previous_d_m IS NULL OR (previous_dirlrbg IS NULL AND q_dirlrbg IS NOT NULL)
    ) AS new_lrbg,
    opens OR mode IS DISTINCT FROM previous_mode AS new_mode,
    opens OR level IS DISTINCT FROM previous_level AS new_level
FROM totals
WINDOW so_far AS (ROWS UNBOUNDED PRECEDING)
