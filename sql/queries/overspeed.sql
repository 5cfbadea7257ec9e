/*
description = "Supervision records at which a train was above its permitted speed."
[parameters]
margin_kmh = { type = "number", default = 0, help = "Only by more than this." }
*/
SELECT
    event_time AS time, nid_engine, speed_kmh, v_perm_kmh, speed_kmh - v_perm_kmh AS excess_kmh,
    m_sdmsupstat_name AS status, mode, lrbg_nid_c || '/' || lrbg_nid_bg AS lrbg, d_lrbg_m, record_id
FROM jru_20
JOIN records USING (record_id)
WHERE speed_kmh > v_perm_kmh + $margin_kmh
    AND ($engine IS NULL OR nid_engine = $engine) AND event_time >= $since AND event_time < $until
ORDER BY time, nid_engine
