SELECT event_time, nid_engine, record_id, summary, severity, waived, year(event_time) BETWEEN 2005 AND 2049 AS dated
FROM findings
WHERE fingerprint = $fingerprint
ORDER BY dated DESC, event_time DESC, record_id, summary
LIMIT $most OFFSET $skipped
