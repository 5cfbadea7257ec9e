INSERT INTO findings FROM raised ORDER BY nid_engine, event_time, rule, record_id, fingerprint;

INSERT INTO problem_history
SELECT DISTINCT fingerprint, $run_id FROM raised ANTI JOIN problem_history USING (fingerprint);
