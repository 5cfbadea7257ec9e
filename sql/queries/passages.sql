/*
description = "Who passed a balise group, and when. Where no telegram was recorded, position reports or linking tell."
*/
WITH passed AS (
    SELECT
        event_time, nid_engine, nid_c, nid_bg, direction, format('{} of {} balises read', len(balises_read), balises) AS seen,
        speed_kmh, mode, level, passage_id AS record_id
    FROM balise_passages
    UNION ALL BY NAME
    SELECT event_time, nid_engine, nid_c, nid_bg, direction, 'reported as LRBG' AS seen, level
    FROM route_groups
    WHERE basis = 'reported'
    UNION ALL BY NAME
    SELECT r.event_time, nid_engine, l.nid_c, l.nid_bg, l.direction, 'missed' AS seen, r.speed_kmh, r.mode, r.level, r.record_id
    FROM (SELECT * REPLACE (outcome_record_id AS record_id) FROM linking WHERE outcome = 'missed') AS l
    JOIN records AS r USING (nid_engine, record_id)
)

SELECT
    event_time AS time, nid_engine, nid_c, nid_bg, CASE direction WHEN 1 THEN 'nominal' WHEN 0 THEN 'reverse' END AS direction,
    seen, speed_kmh, mode, level, record_id
FROM passed
WHERE ($group IS NULL OR nid_c || '/' || nid_bg = $group) AND ($engine IS NULL OR nid_engine = $engine)
    AND event_time >= $since AND event_time < $until
ORDER BY time, nid_engine, nid_c, nid_bg
