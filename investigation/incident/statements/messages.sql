-- Those of the axis, by the train's clock.
SELECT message_id, event_time, sequence, peer, nid_c, nid_bg, nid_message, payload
FROM messages
LEFT JOIN incident_lines AS moved ON moved.id = message_id
WHERE coalesce(moved.inside, event_time BETWEEN $first AND $last)
