/*
description = "The records of journey_axis at which the train has moved on: the first at each distance of a leg."
view = true
*/
SELECT record_id, journey_id, leg, sequence, event_time, distance_m
FROM journey_axis
QUALIFY new_leg OR journey_id IS DISTINCT FROM lag(journey_id) OVER () OR distance_m > lag(distance_m) OVER ()
