/*
description = "The engineered line speed along each journey: the static speed profile as it stood after its last update."
*/
SELECT journey_id, leg, start_m, kept_m AS end_m, value AS speed_kmh
FROM track_elements
WHERE store = 'speed' AND kept_m > start_m AND value > 0
QUALIFY row_number() OVER (PARTITION BY journey_id, leg, start_m ORDER BY sequence DESC, position DESC, entry DESC) = 1
