-- A record that several files hold counts for the one that gave it first.
WITH given AS (
    SELECT
        recording_id, count(*) AS own_records,
        min(event_time) FILTER (event_time >= $dated_since AND event_time < $dated_until) AS first_seen,
        max(event_time) FILTER (event_time >= $dated_since AND event_time < $dated_until) AS last_seen
    FROM records
    WHERE nid_engine = $engine AND event_time >= $since AND event_time < $until
    GROUP BY recording_id
)

SELECT given.*, path, format, layout, status, rejected_bytes, count(*) OVER () AS total
FROM given
JOIN recordings USING (recording_id)
ORDER BY last_seen DESC NULLS LAST, path
LIMIT $most
