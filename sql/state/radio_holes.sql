/*
description = """Each announced radio hole with the last record before it and the first after it. The times are NULL \
if its place is unknown; left_at is infinite if the train did not leave it."""
needs = "track_conditions WHERE kind = 'radio hole'"
*/
WITH holes AS (
    SELECT journey_id, leg, start_m, least(end_m, kept_to_m) AS end_m, min(sequence) AS sequence
    FROM track_conditions
    WHERE kind = 'radio hole' AND coalesce(kept_to_m > start_m, true)
    GROUP BY ALL
),

steps AS (
    SELECT * FROM axis_steps SEMI JOIN holes USING (journey_id, leg)
)

SELECT
    h.*, CASE WHEN h.start_m IS NOT NULL THEN coalesce(b.event_time, '-infinity') END AS entered_at,
    CASE WHEN h.start_m IS NOT NULL THEN coalesce(a.event_time, 'infinity') END AS left_at
FROM holes AS h
ASOF LEFT JOIN steps AS b ON b.journey_id = h.journey_id AND b.leg = h.leg AND b.distance_m <= h.start_m
ASOF LEFT JOIN steps AS a ON a.journey_id = h.journey_id AND a.leg = h.leg AND a.distance_m >= h.end_m
