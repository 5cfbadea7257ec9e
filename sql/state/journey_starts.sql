/*
description = "The instant at which each journey starts, its first record, and why it starts there."
*/
WITH neighbours AS (
    SELECT
        nid_engine, event_time, source, mode,
        lag(event_time) OVER engine AS previous_time,
        lag(CASE WHEN source = 'jru' THEN mode = 'SB' END IGNORE NULLS) OVER engine AS was_standing_by,
        lag(CASE WHEN source = 'jru' THEN event_time END IGNORE NULLS) OVER engine AS previous_jru_time
    FROM records
    WINDOW engine AS (PARTITION BY nid_engine ORDER BY sequence)
),

candidates AS (
    SELECT
        nid_engine, event_time,
        CASE
            WHEN previous_time IS NULL OR event_time > previous_time + INTERVAL 10 MINUTE THEN 'gap'
            WHEN source = 'jru' AND mode = 'SB' AND NOT was_standing_by
                AND event_time <= previous_jru_time + INTERVAL 10 MINUTE THEN 'stand-by'
            WHEN event_time::DATE <> previous_time::DATE THEN 'midnight'
        END AS cause
    FROM neighbours
    WHERE cause IS NOT NULL
),

instants AS (
    SELECT nid_engine, event_time, arg_min(cause, list_position(['gap', 'stand-by', 'midnight'], cause)) AS cause
    FROM candidates
    GROUP BY ALL
),

-- A train that never pauses is still cut every third midnight, so that no journey grows without bound.
starts AS (
    SELECT nid_engine, event_time, cause
    FROM instants
    QUALIFY (event_time::DATE - max(event_time::DATE) FILTER (cause <> 'midnight')
        OVER (PARTITION BY nid_engine ORDER BY event_time)) % 3 = 0
)

SELECT arg_min(r.record_id, r.sequence) AS journey_id, s.nid_engine, s.event_time AS started_at, s.cause
FROM starts AS s
JOIN records AS r ON r.nid_engine = s.nid_engine AND r.event_time = s.event_time
GROUP BY s.nid_engine, s.event_time, s.cause
