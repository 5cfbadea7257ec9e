-- A file that was read before, and has grown or was refused then, keeps one row and gets its rejects anew.
CREATE TEMP TABLE superseded AS
SELECT recording_id, records FROM recordings WHERE recording_id IN (SELECT recording_id FROM readings)
UNION
SELECT recording_id, records FROM recordings
WHERE records + duplicates = 0 AND split_part(path, '!/', 1) IN (SELECT split_part(path, '!/', 1) FROM readings);

DELETE FROM rejects WHERE recording_id IN (SELECT recording_id FROM superseded);
DELETE FROM recordings WHERE recording_id IN (SELECT recording_id FROM superseded);

INSERT INTO recordings BY NAME
SELECT
    recording_id, $run_id AS run_id, path, sha256, format, nullif(layout, '') AS layout, status,
    stored + coalesce(superseded.records, 0) AS records,
    greatest(0, framed - stored - coalesce(superseded.records, 0)) AS duplicates,
    size, record_bytes, overhead_bytes, rejected_bytes, pending_bytes, nullif(evidence, '') AS evidence, notes,
    nullif(file_sha256, '') AS file_sha256, settings, decoder_version
FROM readings
LEFT JOIN superseded USING (recording_id)
ORDER BY path;

DROP TABLE superseded;
