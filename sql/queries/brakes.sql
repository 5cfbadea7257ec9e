/*
description = "Where ETCS commands the brakes most. A place is the last relevant balise group."
*/
WITH commands AS (
    SELECT record_id, true AS emergency FROM jru_3 WHERE m_brake_command_state = 1
    UNION ALL
    SELECT record_id, false FROM jru_4 WHERE m_brake_command_state = 1
)

SELECT
    lrbg_nid_c || '/' || lrbg_nid_bg AS lrbg,
    count(*) FILTER (emergency) AS emergency_brakes, count(*) FILTER (NOT emergency) AS service_brakes,
    count(DISTINCT nid_engine) AS trains, round(median(d_lrbg_m)) AS median_d_lrbg_m, max(speed_kmh) AS top_speed_kmh,
    max(event_time) AS latest
FROM commands
JOIN records USING (record_id)
WHERE ($engine IS NULL OR nid_engine = $engine) AND ($country IS NULL OR lrbg_nid_c = $country)
    AND event_time >= $since AND event_time < $until
GROUP BY lrbg
ORDER BY emergency_brakes DESC, service_brakes DESC, lrbg
