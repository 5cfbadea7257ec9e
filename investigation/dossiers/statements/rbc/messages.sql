-- A message that both sources hold counts in both columns.
SELECT
    nid_message, direction = 'to_train' AS sent, max(language) AS language,
    count(*) FILTER (source = 'jru') AS in_recorders, count(*) FILTER (source = 'rbc') AS in_log,
    arg_max({record_id: record_id, nid_engine: nid_engine, event_time: event_time}, event_time) AS latest
FROM messages
WHERE medium = 'radio' AND peer = 'rbc' AND nid_c = $nid_c AND nid_rbc = $nid_rbc AND nid_message IS NOT NULL
    AND event_time >= $since AND event_time < $until
GROUP BY nid_message, sent
ORDER BY sent DESC, nid_message
