-- Those of the axis, by the train's clock.
SELECT records.*
FROM records
LEFT JOIN incident_lines AS moved ON moved.id = record_id
WHERE coalesce(moved.inside, event_time BETWEEN $first AND $last)
