SELECT path, format, layout, status, size, records, duplicates, rejected_bytes, quality.* EXCLUDE (run_id, recording_id)
FROM recording_quality AS quality
JOIN recordings USING (recording_id)
WHERE quality.run_id = $run_id
ORDER BY path
