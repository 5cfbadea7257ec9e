/*
description = "Trips and emergency brake commands, with what came before. Routine events are left out."
[parameters]
before = { type = "duration", default = "60s", help = "How far to look back." }
*/
WITH events AS MATERIALIZED (
    SELECT
        nid_engine, event_time, sequence, step, kind, event, speed_kmh, mode, lrbg_nid_c, lrbg_nid_bg, d_lrbg_m, path,
        byte_offset
    FROM timeline
    WHERE weight <> 'routine' AND ($engine IS NULL OR nid_engine = $engine)
        AND event_time >= $since - $before AND event_time < $until
),

stops AS (
    FROM events
    WHERE event_time >= $since
        AND ((kind = 'mode' AND event LIKE 'train tripped%') OR (kind = 'brake' AND event = 'emergency brake commanded'))
)

SELECT
    s.event_time AS time, s.nid_engine, if(s.kind = 'mode', 'trip', 'emergency brake') AS what, s.speed_kmh,
    s.lrbg_nid_c || '/' || s.lrbg_nid_bg AS lrbg, s.d_lrbg_m, s.path, s.byte_offset,
    list(format('{:.1f} s: {}', epoch(s.event_time - e.event_time), e.event) ORDER BY e.sequence DESC, e.step DESC)
        FILTER (e.event IS NOT NULL) AS came_before
FROM stops AS s
LEFT JOIN events AS e
    ON e.nid_engine = s.nid_engine AND e.event_time BETWEEN s.event_time - $before AND s.event_time
    AND (e.sequence, e.step) < (s.sequence, s.step)
GROUP BY ALL
ORDER BY time, s.nid_engine, what
