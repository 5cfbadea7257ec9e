WITH used AS (
    SELECT recording_id, count(*) AS used, count(clock) AS doubted
    FROM records
    WHERE nid_engine = $engine AND event_time BETWEEN $start AND $end
    GROUP BY recording_id
)

SELECT recording_id, path, sha256, format, layout, size, rejected_bytes, used, doubted
FROM used
JOIN recordings USING (recording_id)
ORDER BY path
