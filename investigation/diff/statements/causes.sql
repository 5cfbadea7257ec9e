-- For each rate of brakes and each place: the journeys of each period that had such an event for each cause.
SELECT
    rate, lrbg_nid_c AS nid_c, lrbg_nid_bg AS nid_bg, cause,
    count(DISTINCT journey_id) FILTER (event_time >= $before_start AND event_time < $before_end) AS before,
    count(DISTINCT journey_id) FILTER (event_time >= $after_start AND event_time < $after_end) AS after
FROM brake_interventions, unnest(['interventions', 'trips', 'emergency brakes', 'service brakes']) AS rates (rate)
WHERE CASE rate WHEN 'interventions' THEN speed_kmh > 0 WHEN 'trips' THEN tripped ELSE rate = brake || ' brakes' END
GROUP BY ALL
HAVING before + after > 0
