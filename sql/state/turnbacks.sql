/*
description = """Each change of cab: the train faces its LRBG the other way than before. The journey is the one in which \
it runs back, since closing a desk usually starts a new one."""

[columns]
arrival_journey_id = "The journey in which it came: this one or the one before."
arrival_leg = "The leg on which it came."
arrival_m = "The place of the turnback on that journey's axis."
*/
WITH orientations AS (
    SELECT r.*, j.previous_id, j.previous_m, lag(r) OVER (PARTITION BY r.nid_engine ORDER BY r.sequence) AS before
    FROM lrbg_reports AS r
    JOIN journey_order AS j USING (journey_id)
    WHERE r.direction IS NOT NULL
)

SELECT
    o.record_id, o.journey_id, o.nid_engine, a.source, o.leg, o.sequence, o.event_time, a.distance_m, o.nid_c, o.nid_bg,
    o.before.journey_id AS arrival_journey_id, o.before.leg AS arrival_leg,
    if(o.before.journey_id = o.journey_id, a.distance_m, o.previous_m) AS arrival_m, o.previous_id, o.previous_m
FROM orientations AS o
JOIN journey_axis AS a USING (record_id)
WHERE o.before.nid_c = o.nid_c AND o.before.nid_bg = o.nid_bg AND o.before.direction <> o.direction
    AND o.before.journey_id IN (o.journey_id, o.previous_id)
