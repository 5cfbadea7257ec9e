SELECT count(*) > 0 AS replayed
FROM supervision_steps
WHERE nid_engine = $engine
    AND journey_id IN (SELECT journey_id FROM journeys WHERE nid_engine = $engine AND started_at <= $end AND ended_at >= $start)
