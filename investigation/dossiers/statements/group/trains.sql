-- Who passed: those that had trouble first, then the latest.
SELECT
    nid_engine, count(*) AS passages, count(*) FILTER (outcome = 'missed') AS missed,
    count(*) FILTER (outcome = 'partly read') AS partly_read,
    arg_max(
        {event_time: event_time, direction: direction, speed_kmh: speed_kmh, mode: mode, level: level, outcome: outcome},
        (event_time >= $dated_since AND event_time < $dated_until, event_time, record_id)
    ) AS latest,
    count(*) OVER () AS total
FROM group_chances
GROUP BY nid_engine
ORDER BY missed DESC, partly_read DESC, max(event_time) DESC, nid_engine
LIMIT $most
