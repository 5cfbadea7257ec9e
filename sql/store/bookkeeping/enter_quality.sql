-- A run of `watch` comes here with each batch, and is judged anew on all that it has read.
CREATE TABLE IF NOT EXISTS raw.quality_counts AS SELECT 0 AS run_id, * FROM counts LIMIT 0;
CREATE OR REPLACE TABLE raw.quality_counts AS
SELECT $run_id AS run_id, recording_id, sum(COLUMNS(* EXCLUDE (recording_id)))
FROM (FROM counts UNION ALL BY NAME SELECT * EXCLUDE (run_id) FROM raw.quality_counts WHERE run_id = $run_id)
GROUP BY recording_id;
DELETE FROM recording_quality WHERE run_id = $run_id;
DELETE FROM quality_results WHERE run_id = $run_id;
DELETE FROM raw.quality_validations WHERE run_id = $run_id;

INSERT INTO recording_quality BY NAME
WITH sums AS (SELECT * EXCLUDE (run_id) FROM raw.quality_counts),
judged AS (FROM sums WHERE records >= $min_records)
SELECT
    run_id,
    recording_id,
    coalesce(sums.records, 0) AS new_records,
    CASE WHEN size > 0 THEN rejected_bytes / size ELSE (status = 'rejected')::INTEGER END AS rejected_share,
    judged.unknown / judged.records AS unknown_share,
    judged.bad_times / judged.records AS bad_time_share,
    judged.bad_speeds / judged.records AS bad_speed_share,
    -- An extract without general messages has no period to keep.
    CASE WHEN judged.general_messages >= $min_records THEN judged.gap_s / nullif(judged.running_s, 0) END AS gap_share,
    judged.unidentified / judged.records AS unidentified_share
FROM recordings
LEFT JOIN sums USING (recording_id)
LEFT JOIN judged USING (recording_id)
WHERE run_id = $run_id
ORDER BY path;

-- Data Docs are written from these, for the latest runs.
DELETE FROM raw.quality_validations
WHERE run_id NOT IN (SELECT DISTINCT run_id FROM raw.quality_validations ORDER BY run_id DESC LIMIT 29);
