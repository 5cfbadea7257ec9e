/*
description = "The instant at which each journey starts, its first record, and why it starts there."
*/
WITH pauses AS (
    SELECT
        nid_engine, event_time,
        CASE
            WHEN nid_engine IS DISTINCT FROM lag(nid_engine) OVER ()
                OR epoch_us(event_time) - epoch_us(lag(event_time) OVER ()) > 600e6 THEN 'gap'
            WHEN epoch_us(event_time) // 86400000000 <> epoch_us(lag(event_time) OVER ()) // 86400000000 THEN 'midnight'
        END AS cause
    FROM ordered_records
),

stand_bys AS (
    SELECT nid_engine, event_time, 'stand-by' AS cause
    FROM ordered_records
    WHERE from_jru
    QUALIFY mode = 'SB' AND NOT lag(mode = 'SB') OVER () AND nid_engine = lag(nid_engine) OVER ()
        AND event_time <= lag(event_time) OVER () + INTERVAL 10 MINUTE
),

instants AS (
    SELECT nid_engine, event_time, arg_min(cause, list_position(['gap', 'stand-by', 'midnight'], cause)) AS cause
    FROM (SELECT * FROM pauses WHERE cause IS NOT NULL UNION ALL SELECT * FROM stand_bys)
    GROUP BY ALL
),

-- A train that never pauses is still cut every third midnight, so that no journey grows without bound.
starts AS (
    SELECT nid_engine, event_time, cause
    FROM instants
    QUALIFY (event_time::DATE - max(event_time::DATE) FILTER (cause <> 'midnight')
        OVER (PARTITION BY nid_engine ORDER BY event_time)) % 3 = 0
)

SELECT arg_min(r.record_id, (r.sequence, r.record_id)) AS journey_id, s.nid_engine, s.event_time AS started_at, s.cause
FROM starts AS s
JOIN ordered_records AS r ON r.nid_engine = s.nid_engine AND r.event_time = s.event_time
GROUP BY s.nid_engine, s.event_time, s.cause
