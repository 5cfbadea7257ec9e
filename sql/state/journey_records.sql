/*
description = """Every record of either source with its journey and the train's state. A line of the RBC's log \
takes the state of the last record of journey_axis before it, and is unknown (NULL) before the first."""
*/
WITH logged AS (
    SELECT r.record_id, m.journey_id, r.nid_engine, r.sequence, r.event_time, m.jru_covers
    FROM records AS r
    JOIN journey_members AS m USING (record_id)
    WHERE r.source = 'rbc' AND r.record_id NOT IN (SELECT record_id FROM journey_axis WHERE source = 'rbc')
)

SELECT
    record_id, journey_id, nid_engine, source, sequence, event_time, distance_m, doubt_m, leg, speed_kmh, mode, level,
    lrbg_nid_c, lrbg_nid_bg, source = 'jru' AS jru_covers
FROM journey_axis
UNION ALL
SELECT
    l.record_id, l.journey_id, l.nid_engine, 'rbc', l.sequence, l.event_time,
    round(a.distance_m + coalesce(a.speed_kmh, 0) / 3600 * least(epoch_ms(l.event_time) - epoch_ms(a.event_time), 10000), 2),
    a.doubt_m, coalesce(a.leg, 0), a.speed_kmh, a.mode, a.level, a.lrbg_nid_c, a.lrbg_nid_bg, l.jru_covers
FROM logged AS l
ASOF LEFT JOIN journey_axis AS a ON a.journey_id = l.journey_id AND a.sequence <= l.sequence
