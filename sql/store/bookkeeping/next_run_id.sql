-- The batches that `watch` publishes in a row on one day are one run.
SELECT coalesce(max(run_id + 1 - (command = 'watch' AND $command = 'watch' AND started_at::DATE = $today)::INTEGER), 1)
FROM runs
