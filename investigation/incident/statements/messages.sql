-- Those of the axis, by the train's clock. No log is further than 15 hours from it.
SELECT message_id, event_time, sequence, peer, nid_c, nid_bg, nid_message, payload
FROM messages
LEFT JOIN incident_lines AS moved ON moved.id = message_id
WHERE nid_engine = $engine
    AND event_time BETWEEN make_timestamp($first) - INTERVAL 15 HOUR AND make_timestamp($last) + INTERVAL 15 HOUR
    AND coalesce(moved.inside, event_time BETWEEN make_timestamp($first) AND make_timestamp($last))
