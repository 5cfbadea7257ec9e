-- The records of a slice that are only there so that others can be judged.
SELECT record_id
FROM records
LEFT JOIN judged ON judged.nid_engine = coalesce(records.nid_engine, -1)
WHERE judged.start IS NULL OR epoch_us(event_time) < judged.start OR epoch_us(event_time) >= judged.until
