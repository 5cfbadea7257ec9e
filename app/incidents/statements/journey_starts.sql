SELECT journey_id, nid_engine, started_at, cause
FROM journeys
WHERE nid_engine = $engine AND started_at <= $end AND ended_at >= $start
