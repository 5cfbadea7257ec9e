/*
description = "Every record of either source with its journey and the train's state."
view = true
*/
SELECT
    record_id, journey_id, nid_engine, source, sequence, event_time, distance_m, doubt_m, blind_m, leg, speed_kmh, mode,
    level, lrbg_nid_c, lrbg_nid_bg, source = 'jru' AS jru_covers
FROM journey_axis
UNION ALL
SELECT * FROM logged_records
