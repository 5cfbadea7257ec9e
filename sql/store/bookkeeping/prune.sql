-- `recordings` and the list of known files stay, so that a pruned file is not read again.
DELETE FROM findings WHERE event_time < $before;
DELETE FROM problem_history WHERE fingerprint NOT IN (SELECT fingerprint FROM findings);
DELETE FROM raw.part_spans WHERE last_us < epoch_us($before::TIMESTAMP);
