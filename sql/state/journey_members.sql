/*
description = "Every record with its journey, and whether the train's own recorder was writing at about that time."
*/
WITH written AS (
    SELECT DISTINCT nid_engine, epoch_ms(event_time) // 20000 AS slot FROM records WHERE source = 'jru'
),

-- A recorder writes every 5 s. The slots either side allow for an RBC clock that is some seconds off.
covered AS (
    SELECT DISTINCT nid_engine, slot + unnest([-1, 0, 1]) AS slot FROM written
),

spans AS (
    SELECT
        *,
        lead(started_at, 1, 'infinity'::TIMESTAMP) OVER (PARTITION BY nid_engine ORDER BY started_at) AS next_at
    FROM journey_starts
),

-- A journey listed under each hour that it may touch turns a sorting join into a hashing one.
hours AS (
    SELECT
        journey_id, nid_engine, started_at, next_at,
        unnest(generate_series(
            epoch_ms(started_at) // 3600000,
            epoch_ms(least(next_at, started_at + INTERVAL 73 HOUR)) // 3600000
        )) AS hour
    FROM spans
)

SELECT r.record_id, h.journey_id, c.slot IS NOT NULL AS jru_covers
FROM records AS r
JOIN hours AS h
    ON h.nid_engine = r.nid_engine AND h.hour = epoch_ms(r.event_time) // 3600000
    AND r.event_time >= h.started_at AND r.event_time < h.next_at
LEFT JOIN covered AS c ON c.nid_engine = r.nid_engine AND c.slot = epoch_ms(r.event_time) // 20000
