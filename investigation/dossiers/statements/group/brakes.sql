-- Trips and brakes on the move while it was the last relevant group, by cause.
SELECT
    cause, count(*) AS times, count(*) FILTER (tripped) AS trips, count(DISTINCT nid_engine) AS trains,
    arg_max({nid_engine: nid_engine, event_time: event_time, summary: summary}, (event_time, record_id)) AS latest
FROM interventions
WHERE lrbg_nid_c = $nid_c AND lrbg_nid_bg = $nid_bg AND (tripped OR speed_kmh > 0)
GROUP BY cause
ORDER BY trips DESC, times DESC, cause
