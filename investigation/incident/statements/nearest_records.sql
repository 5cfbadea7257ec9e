SELECT
    arg_min(event_time, (abs(epoch_us(event_time) - epoch_us($at)), event_time)) AS nearest,
    min(event_time) AS first, max(event_time) AS last
FROM records
WHERE nid_engine = $engine
