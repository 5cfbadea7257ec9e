/*
description = "Each journey with the one before it, which is as far back as its findings may look without journey_memory."
*/
-- The journeys are in the order of events.
SELECT
    *, CASE WHEN nid_engine = lag(nid_engine) OVER () THEN lag(journey_id) OVER () END AS previous_id,
    coalesce(CASE WHEN nid_engine = lag(nid_engine) OVER () THEN lag(distance_m) OVER () END, 0) AS previous_m
FROM journeys
