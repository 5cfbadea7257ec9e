-- Nothing if the latest run did not go through the gate: an earlier verdict is not that run's.
FROM quality_results
WHERE run_id = (SELECT max(run_id) FROM runs WHERE command IN ('run', 'watch'))
ORDER BY success, name
