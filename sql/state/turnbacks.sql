/*
description = """Each change of cab: the train faces its LRBG the other way than before. Closing a desk usually starts a \
new journey, so the train may have come in the one before."""

[columns]
since_sequence = "The engine's turnback before this one, or 0."
*/
-- The reports are in the order of events.
WITH reversals AS (
    SELECT *, lag(journey_id) OVER () AS earlier_journey_id
    FROM lrbg_reports
    WHERE direction IS NOT NULL
    QUALIFY direction <> lag(direction) OVER () AND nid_c = lag(nid_c) OVER () AND nid_bg = lag(nid_bg) OVER ()
)

SELECT
    r.record_id, r.journey_id, r.nid_engine, r.source, r.sequence, r.distance_m, j.previous_id, j.previous_m,
    lag(r.sequence, 1, 0) OVER (PARTITION BY r.nid_engine ORDER BY r.sequence) AS since_sequence
FROM reversals AS r
JOIN journey_order AS j USING (journey_id)
WHERE r.earlier_journey_id IN (r.journey_id, j.previous_id)
