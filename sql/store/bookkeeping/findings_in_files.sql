-- A copy under another name has the hash of the file that its records were stored from.
WITH hashes AS (SELECT arg_max(sha256, rowid) AS sha256 FROM raw.input_files SEMI JOIN named USING (path) GROUP BY path),
paths AS (SELECT path FROM raw.input_files SEMI JOIN hashes USING (sha256)),
theirs AS (SELECT recording_id FROM recordings WHERE split_part(path, '!/', 1) IN (FROM paths)),
grave AS (SELECT record_id FROM findings WHERE NOT waived AND list_contains($severities, severity))
SELECT record_id
FROM records
SEMI JOIN theirs USING (recording_id)
SEMI JOIN grave USING (record_id)
LIMIT 1
