-- Passages that only a position report shows, as where no JRU was recording.
SELECT count(*) AS passages, count(DISTINCT nid_engine) AS trains
FROM route_groups
WHERE nid_c = $nid_c AND nid_bg = $nid_bg AND event_time >= $since AND event_time < $until AND basis = 'reported'
