-- The last train from each group to each next one, the latest first.
SELECT here, next, journey_id, nid_engine, leg, location_m, step_m, event_time
FROM line_steps
WHERE within AND step_m > 0 AND here IN (SELECT unnest($groups::INTEGER[])) AND next IN (SELECT unnest($groups::INTEGER[]))
QUALIFY row_number() OVER (PARTITION BY here, next ORDER BY event_time DESC, journey_id) = 1
ORDER BY event_time DESC, here, next
