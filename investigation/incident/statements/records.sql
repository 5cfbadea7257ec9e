-- Distances count from a journey's start. The minute either side tells whether the JRU was recording.
FROM records
WHERE nid_engine = $engine AND event_time <= $end + INTERVAL 1 MINUTE
    AND event_time >= (
        SELECT least(min(started_at), $start) - INTERVAL 1 MINUTE
        FROM journeys
        WHERE nid_engine = $engine AND ended_at >= $start
    )
