-- A digest of each day's findings, as far as other views show them.
SELECT $day, sum(hash(hash(nid_engine, record_id, rule, severity, summary, waived)))::VARCHAR
FROM findings
GROUP BY ALL
