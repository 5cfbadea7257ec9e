-- A digest of the recordings' paths, by the hours that they cover. Format 1 did not list those, which are then NULL.
SELECT
    first_us // 3600000000 * 3600000000, (last_us // 3600000000 + 1) * 3600000000 - 1,
    sum(hash(hash(recording_id, path)))::VARCHAR
FROM recordings
LEFT JOIN $deliveries AS d USING (recording_id)
WHERE recordings.records + duplicates > 0
GROUP BY ALL
ORDER BY ALL
