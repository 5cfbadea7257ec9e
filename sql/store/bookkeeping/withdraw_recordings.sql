-- Their files are no longer known, and nor are copies of those: whatever is still there is read again.
DELETE FROM raw.input_files
WHERE coalesce(copy_of, origin) IN (SELECT file_sha256 FROM recordings SEMI JOIN gone USING (recording_id));

DELETE FROM rejects WHERE recording_id IN (FROM gone);
DELETE FROM recording_quality WHERE recording_id IN (FROM gone);
DELETE FROM raw.deliveries WHERE recording_id IN (FROM gone);
DELETE FROM raw.unlisted_copies WHERE recording_id IN (FROM gone);
DELETE FROM recordings WHERE recording_id IN (FROM gone);
