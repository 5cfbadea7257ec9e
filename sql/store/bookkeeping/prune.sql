-- `recordings` and the list of known files stay, so that a pruned file is not read again.
DELETE FROM findings WHERE event_time < $before;
DELETE FROM problem_history WHERE fingerprint NOT IN (SELECT fingerprint FROM findings);
DELETE FROM raw.sealed_findings WHERE record_id NOT IN (SELECT record_id FROM findings WHERE record_id IS NOT NULL);

-- What was there, and not the date: a mistyped year must not keep out what is still to be recorded.
CREATE TEMP TABLE now_pruned AS
SELECT nid_engine, min(first_us), max(last_us)
FROM (
    FROM raw.pruned
    UNION ALL
    SELECT nid_engine, first_us, least(last_us, epoch_us($before::TIMESTAMP) - 1)
    FROM raw.part_spans
    WHERE kind = 'decoded' AND first_us < epoch_us($before::TIMESTAMP)
)
GROUP BY nid_engine, first_us // 86400000000;
DELETE FROM raw.pruned;
INSERT INTO raw.pruned FROM now_pruned;
