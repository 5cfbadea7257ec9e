/*
description = "Where each LRBG lies on the journey's axis, from the first position that the train gives against it."
view = true
*/
SELECT
    record_id, journey_id, nid_engine, leg, sequence, event_time, lrbg_nid_c AS nid_c, lrbg_nid_bg AS nid_bg,
    q_dirlrbg AS direction, doubt_m, blind_m, level, source, distance_m,
    -- A train that faces its LRBG, as after a turnback, has the group ahead.
    round(CASE WHEN q_dlrbg <> q_dirlrbg THEN distance_m + d_lrbg_m ELSE distance_m - d_lrbg_m END, 2) AS location_m
FROM axis_changes
WHERE new_lrbg
