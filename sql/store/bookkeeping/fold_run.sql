-- Adds a batch of `watch` to the batches before it.
CREATE TEMP TABLE folded_run AS
SELECT
    run_id, command, min(started_at) AS started_at, max(finished_at) AS finished_at, max(status) AS status,
    (SELECT count(*) FROM recordings WHERE run_id = $run_id) AS recordings,
    sum(records) AS records, sum(duplicates) AS duplicates,
    (SELECT coalesce(sum(rejected_bytes), 0) FROM recordings WHERE run_id = $run_id) AS rejected_bytes,
    arg_max(trackrecord_version, finished_at) AS trackrecord_version
FROM runs
WHERE run_id = $run_id
GROUP BY run_id, command;
DELETE FROM runs WHERE run_id = $run_id;
INSERT INTO runs BY NAME FROM folded_run;

CREATE TEMP TABLE folded_coverage AS
SELECT rule, run_id, sum(evaluated), sum(failed), sum(not_evaluable) FROM rule_coverage WHERE run_id = $run_id GROUP BY ALL;
DELETE FROM rule_coverage WHERE run_id = $run_id;
INSERT INTO rule_coverage FROM folded_coverage ORDER BY rule;
