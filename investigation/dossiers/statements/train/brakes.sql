-- Trips come first, so that a long list of brakes cannot hide one.
SELECT *, count(*) OVER () AS total
FROM interventions
WHERE nid_engine = $engine AND (tripped OR speed_kmh > 0)
ORDER BY tripped DESC, event_time DESC, record_id
LIMIT $most
