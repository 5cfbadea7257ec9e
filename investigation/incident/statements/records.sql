-- Those of the axis, by the train's clock. No log is further than 15 hours from it.
SELECT records.*
FROM records
LEFT JOIN incident_lines AS moved ON moved.id = record_id
WHERE nid_engine = $engine
    AND event_time BETWEEN make_timestamp($first) - INTERVAL 15 HOUR AND make_timestamp($last) + INTERVAL 15 HOUR
    AND coalesce(moved.inside, event_time BETWEEN make_timestamp($first) AND make_timestamp($last))
