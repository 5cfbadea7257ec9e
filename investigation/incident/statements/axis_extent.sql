-- Distances count from a journey's start. The minute either side tells whether the JRU was recording.
SELECT (least(min(started_at), $start) - INTERVAL 1 MINUTE)::TIMESTAMP AS first, ($end + INTERVAL 1 MINUTE)::TIMESTAMP AS last
FROM journeys
WHERE nid_engine = $engine AND ended_at >= $start
