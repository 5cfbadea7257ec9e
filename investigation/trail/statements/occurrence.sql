FROM findings WHERE fingerprint = $fingerprint AND record_id = $record_id ORDER BY summary, evidence::VARCHAR
