FROM quality_results WHERE run_id = (SELECT max(run_id) FROM quality_results) ORDER BY success, name
