/*
description = "Each journey with the one before it, which is as far back as its findings may look without journey_memory."
*/
SELECT
    *, lag(journey_id) OVER engine AS previous_id, coalesce(lag(distance_m) OVER engine, 0) AS previous_m,
    row_number() OVER engine AS number
FROM journeys
WINDOW engine AS (PARTITION BY nid_engine ORDER BY first_sequence)
