/*
description = """Each change of cab: the train faces its LRBG the other way than before. Closing a desk usually starts a \
new journey, so the train may have come in the one before."""

[columns]
since_sequence = "The engine's turnback before this one, or 0."
*/
WITH orientations AS (
    SELECT r.*, j.previous_id, j.previous_m, lag(r) OVER (PARTITION BY r.nid_engine ORDER BY r.sequence) AS before
    FROM lrbg_reports AS r
    JOIN journey_order AS j USING (journey_id)
    WHERE r.direction IS NOT NULL
)

SELECT
    o.record_id, o.journey_id, o.nid_engine, o.source, o.sequence, o.distance_m, o.previous_id, o.previous_m,
    lag(o.sequence, 1, 0) OVER (PARTITION BY o.nid_engine ORDER BY o.sequence) AS since_sequence
FROM orientations AS o
WHERE o.before.nid_c = o.nid_c AND o.before.nid_bg = o.nid_bg AND o.before.direction <> o.direction
    AND o.before.journey_id IN (o.journey_id, o.previous_id)
