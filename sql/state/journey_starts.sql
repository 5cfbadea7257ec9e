/*
description = "The instant at which each journey starts, its first record, and why it starts there."
*/
-- No gap of over 10 minutes, and no midnight, lies within a slot of 10 minutes.
WITH slots AS (
    SELECT nid_engine, min(event_time) AS event_time, max(event_time) AS last_time
    FROM records
    WHERE nid_engine IS NOT NULL
    GROUP BY nid_engine, epoch_us(event_time) // 600000000
),

pauses AS (
    SELECT
        nid_engine, event_time,
        CASE
            WHEN coalesce(event_time > lag(last_time) OVER engine + INTERVAL 10 MINUTE, true) THEN 'gap'
            WHEN event_time::DATE <> (lag(last_time) OVER engine)::DATE THEN 'midnight'
        END AS cause
    FROM slots
    WINDOW engine AS (PARTITION BY nid_engine ORDER BY event_time)
),

stand_bys AS (
    SELECT nid_engine, event_time, 'stand-by' AS cause
    FROM (
        SELECT nid_engine, event_time, mode = 'SB' AS standing_by
        FROM records
        WHERE source = 'jru'
        ORDER BY nid_engine, sequence, record_id
    )
    QUALIFY standing_by AND NOT lag(standing_by) OVER () AND nid_engine = lag(nid_engine) OVER ()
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
JOIN records AS r ON r.nid_engine = s.nid_engine AND r.event_time = s.event_time
GROUP BY s.nid_engine, s.event_time, s.cause
