/*
description = "Radio messages that only one side recorded, though both were recording."
*/
SELECT
    event_time AS time, nid_engine, nid_c, nid_rbc, nid_message, direction,
    if(source = 'rbc', 'JRU', 'RBC log') AS missing_in, record_id
FROM unmatched_messages
WHERE outcome = 'lost'
    AND ($engine IS NULL OR nid_engine = $engine) AND ($rbc IS NULL OR nid_c || '/' || nid_rbc = $rbc)
    AND event_time >= $since AND event_time < $until
ORDER BY time, nid_engine, record_id
