-- A digest of the recordings' paths, by the time that they cover. That is NULL where it is not listed, or has no date.
WITH covered AS (
    SELECT recording_id, min(first_us) // 86400000000 AS first_day, max(last_us) // 86400000000 AS last_day
    FROM $deliveries
    GROUP BY ALL
    HAVING min(first_us) >= $first_dated AND max(last_us) < $end_dated
)

SELECT first_day * 86400000000, (last_day + 1) * 86400000000 - 1, sum(hash(hash(recording_id, path)))::VARCHAR
FROM recordings
LEFT JOIN covered USING (recording_id)
WHERE records + duplicates > 0
GROUP BY ALL
ORDER BY ALL
