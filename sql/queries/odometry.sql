/*
description = "Each train's odometry against the linking distances. Negative if it measures short."
*/
SELECT
    nid_engine, count(*) AS sections, round(sum(linked_m) / 1000, 1) AS linked_km,
    round(median(100 * (measured_m - linked_m) / linked_m), 2) AS median_error_percent,
    round(arg_max(measured_m - linked_m, (abs(measured_m - linked_m), passage_id))) AS worst_error_m,
    arg_max(nid_c || '/' || nid_bg, (abs(measured_m - linked_m), passage_id)) AS worst_at_group
FROM linking
WHERE measured_m IS NOT NULL AND linked_m > 0
    AND ($engine IS NULL OR nid_engine = $engine) AND event_time >= $since AND event_time < $until
GROUP BY nid_engine
ORDER BY abs(median_error_percent) DESC, nid_engine
