SELECT journey_id
FROM journeys
WHERE nid_engine = $engine AND started_at <= $end AND ended_at >= $start
