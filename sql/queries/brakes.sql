/*
description = "Where ETCS commands the brakes most. A place is the last relevant balise group. The causes count its commands, the most frequent first."
*/
WITH commands AS (
    SELECT record_id, true AS emergency FROM jru_3 WHERE m_brake_command_state = 1
    UNION ALL
    SELECT record_id, false FROM jru_4 WHERE m_brake_command_state = 1
),

causes AS (
    SELECT record_id, brake = 'emergency' AS emergency, if(speed_kmh = 0 AND cause = 'unknown', 'at standstill', cause) AS cause
    FROM brake_interventions
    WHERE brake <> 'trip'
)

SELECT
    lrbg_nid_c || '/' || lrbg_nid_bg AS lrbg,
    count(*) FILTER (emergency) AS emergency_brakes, count(*) FILTER (NOT emergency) AS service_brakes,
    count(DISTINCT nid_engine) AS trains, round(median(d_lrbg_m)) AS median_d_lrbg_m, max(speed_kmh) AS top_speed_kmh,
    max(event_time) FILTER (year(event_time) BETWEEN 2005 AND 2049) AS latest,
    list_transform(
        list_sort(list_transform(map_entries(histogram(cause)), lambda each: {fewer: -each.value::BIGINT, cause: each.key})),
        lambda each: format('{}: {}', each.cause, -each.fewer)
    ) AS causes
FROM commands
JOIN records USING (record_id)
LEFT JOIN causes USING (record_id, emergency)
WHERE ($engine IS NULL OR nid_engine = $engine) AND ($country IS NULL OR lrbg_nid_c = $country)
    AND event_time >= $since AND event_time < $until
GROUP BY lrbg
ORDER BY emergency_brakes DESC, service_brakes DESC, lrbg
