-- Interventions on the move, by their cause and the group last passed.
WITH passed AS (
    FROM line_steps WHERE basis <> 'announced'
)

SELECT
    s.here, s.next, mode(s.previous) AS previous, mode(s.direction) AS direction, median(s.step_m) AS step_m,
    median(b.distance_m - s.location_m) AS beyond_m, b.cause, count(*) AS times, count(*) FILTER (b.tripped) AS trips,
    count(DISTINCT b.nid_engine) AS trains, max(b.event_time) AS last_seen,
    arg_max({summary: b.summary, nid_engine: b.nid_engine}, (b.event_time, b.record_id)) AS latest
FROM interventions AS b
ASOF JOIN passed AS s ON s.journey_id = b.journey_id AND s.event_time <= b.event_time
WHERE b.speed_kmh > 0 AND s.here IN (SELECT unnest($groups::INTEGER[]))
GROUP BY s.here, s.next, b.cause
ORDER BY s.here, s.next, b.cause
