-- Fleet rules run without the records, and give time, engine and place themselves.
SELECT record_id, time, event_time, nid_engine, nid_c, nid_bg, nid_rbc, NULL::INTEGER AS nid_loop
FROM failed_rows
WHERE false
