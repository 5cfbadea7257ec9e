SELECT run_id, started_at, result FROM raw.quality_validations JOIN runs USING (run_id) ORDER BY run_id
