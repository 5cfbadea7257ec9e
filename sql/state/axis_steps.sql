/*
description = "The records of journey_axis at which the train has moved on: the first at each distance of a leg."
view = true

[columns]
new_km = "The first in its kilometre. The first record beyond a place is one of these, or in the place's own kilometre."
*/
SELECT
    record_id, journey_id, leg, sequence, event_time, distance_m, floor(distance_m / 1000) AS km,
    new_leg OR journey_id IS DISTINCT FROM lag(journey_id) OVER () OR km > floor(lag(distance_m) OVER () / 1000) AS new_km
FROM journey_axis
QUALIFY new_km OR distance_m > lag(distance_m) OVER ()
