UPDATE recordings SET records = records + gained, duplicates = duplicates - gained
FROM moved
WHERE moved.recording_id = recordings.recording_id
