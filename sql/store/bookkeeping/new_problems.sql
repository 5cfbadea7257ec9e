SELECT
    fingerprint, rule, severity, count(*) AS occurrences, count(DISTINCT nid_engine) AS trains,
    min(nid_c), min(nid_bg), min(nid_rbc), arg_min(summary, (event_time, record_id)),
    arg_max_null(line, (event_time, record_id)), arg_max_null(kilometre, (event_time, record_id))
FROM findings
SEMI JOIN raised USING (fingerprint, record_id)
ANTI JOIN withdrawn USING (fingerprint, record_id)
WHERE NOT waived
GROUP BY fingerprint, rule, severity
ORDER BY list_position(['error', 'warning', 'info'], severity), trains DESC, occurrences DESC, fingerprint
