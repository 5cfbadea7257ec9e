-- Radio gaps, by the group last passed when they began.
WITH passed AS (
    FROM line_steps WHERE basis <> 'announced'
),

gaps AS (
    FROM radio_gaps WHERE started_at >= $since AND started_at < $until
)

SELECT
    s.here, s.next, mode(s.previous) AS previous, mode(s.direction) AS direction, median(s.step_m) AS step_m,
    median(g.start_m - s.location_m) AS beyond_m, median(g.end_m - g.start_m) AS length_m, count(*) AS times,
    count(*) FILTER (g.exceeded) AS exceeded, count(*) FILTER (g.radio_hole) AS in_radio_hole,
    median(g.duration_s) AS median_s, max(g.duration_s) AS longest_s, count(DISTINCT g.nid_engine) AS trains,
    max(g.started_at) AS last_seen, {nid_engine: arg_max(g.nid_engine, (g.started_at, g.record_id))} AS latest
FROM gaps AS g
ASOF JOIN passed AS s ON s.journey_id = g.journey_id AND s.event_time <= g.started_at
WHERE s.here IN (SELECT unnest($groups::INTEGER[]))
GROUP BY s.here, s.next
ORDER BY s.here, s.next
