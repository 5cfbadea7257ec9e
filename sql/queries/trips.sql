/*
description = "Trips and emergency brake commands, with their cause and what came before. Routine events are left out."
[parameters]
before = { type = "duration", default = "60s", help = "How far to look back." }
*/
WITH events AS MATERIALIZED (
    SELECT
        nid_engine, event_time, sequence, step, kind, event, speed_kmh, mode, lrbg_nid_c, lrbg_nid_bg, d_lrbg_m, path,
        byte_offset, record_id
    FROM timeline
    WHERE weight <> 'routine' AND ($engine IS NULL OR nid_engine = $engine)
        AND event_time >= $since - $before AND event_time < $until
),

stops AS (
    FROM events
    WHERE event_time >= $since
        AND ((kind = 'mode' AND event LIKE 'train tripped%') OR (kind = 'brake' AND event = 'emergency brake commanded'))
),

-- A trip's cause stands with its brake command, which may be recorded up to six seconds from the change of mode.
caused AS (
    SELECT s.*, b.cause, b.summary, b.clause
    FROM stops AS s
    LEFT JOIN brake_interventions AS b
        ON b.nid_engine = s.nid_engine AND b.event_time BETWEEN s.event_time - INTERVAL 6 SECOND AND s.event_time + INTERVAL 6 SECOND
        AND if(s.kind = 'mode', b.tripped, b.record_id = s.record_id AND b.brake = 'emergency')
    QUALIFY row_number() OVER (PARTITION BY s.record_id, s.step ORDER BY abs(b.sequence - s.sequence), b.brake) = 1
)

SELECT
    s.event_time AS time, s.nid_engine, if(s.kind = 'mode', 'trip', 'emergency brake') AS what, s.speed_kmh,
    s.lrbg_nid_c || '/' || s.lrbg_nid_bg AS lrbg, s.d_lrbg_m, s.path, s.byte_offset,
    list(format('{:.1f} s: {}', epoch(s.event_time - e.event_time), e.event) ORDER BY e.sequence DESC, e.step DESC)
        FILTER (e.event IS NOT NULL) AS came_before,
    s.cause, s.summary, s.clause
FROM caused AS s
LEFT JOIN events AS e
    ON e.nid_engine = s.nid_engine AND e.event_time BETWEEN s.event_time - $before AND s.event_time
    AND (e.sequence, e.step) < (s.sequence, s.step)
GROUP BY ALL
ORDER BY time, s.nid_engine, what
