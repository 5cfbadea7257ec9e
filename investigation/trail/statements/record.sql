SELECT r.*, f.path, f.sha256, f.format, f.layout
FROM records AS r
LEFT JOIN recordings AS f USING (recording_id)
WHERE r.record_id = $record_id AND ($engine::INTEGER IS NULL OR r.nid_engine = $engine)
    AND ($at::TIMESTAMP IS NULL OR r.event_time = $at)
