-- For each part, engine and day: the journeys that start on it, and what happened on it.
WITH happenings AS (
    SELECT part, nid_engine, started_at AS time, 'journey' AS what, ended_at, distance_m FROM journeys
    UNION ALL SELECT part, nid_engine, started_at, 'trip', NULL, NULL FROM mode_intervals WHERE mode = 'TR' AND previous_mode IS NOT NULL
    UNION ALL SELECT part, nid_engine, event_time, 'missed', NULL, NULL FROM linking WHERE outcome = 'missed'
    UNION ALL SELECT part, nid_engine, started_at, 'gap', NULL, NULL FROM radio_gaps WHERE NOT radio_hole
    UNION ALL SELECT part, nid_engine, event_time, 'braking point', NULL, NULL FROM braking_points
)

SELECT
    part, nid_engine, time::DATE AS day, count(*) FILTER (what = 'journey') AS journeys, sum(distance_m) AS distance_m,
    min(time) FILTER (what = 'journey') AS started_at, max(ended_at) AS ended_at,
    count(*) FILTER (what = 'trip') AS trips, count(*) FILTER (what = 'missed') AS missed_groups,
    count(*) FILTER (what = 'gap') AS radio_gaps, count(*) FILTER (what = 'braking point') AS braking_points
FROM happenings
GROUP BY part, nid_engine, day
