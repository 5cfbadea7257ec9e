-- As the view `problems`, but of the period alone.
SELECT
    fingerprint, min(rule) AS rule, nid_c::INTEGER * 16384 + nid_bg AS here,
    arg_min(severity, list_position(['error', 'warning', 'info'], severity)) AS gravest,
    count(*) AS occurrences, count(DISTINCT nid_engine) AS trains, max(event_time) AS last_seen,
    arg_max({summary: summary, nid_engine: nid_engine}, (event_time, record_id, summary)) AS latest
FROM findings
WHERE NOT waived AND event_time >= $since AND event_time < $until AND here IN (SELECT unnest($groups::INTEGER[]))
GROUP BY fingerprint, here
ORDER BY list_position(['error', 'warning', 'info'], gravest), trains DESC, fingerprint
