SELECT record_id, nid_engine, event_time FROM records WHERE record_id = $record_id LIMIT 1
