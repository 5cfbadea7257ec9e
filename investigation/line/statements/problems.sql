-- As the view `problems`, but of the period alone.
WITH found AS (
    SELECT *, nid_c::INTEGER * 16384 + nid_bg AS here, if(year(event_time) BETWEEN 2005 AND 2049, event_time, NULL) AS dated
    FROM findings
    WHERE NOT waived AND event_time >= $since AND event_time < $until AND here IN (SELECT unnest($groups::INTEGER[]))
)

SELECT
    fingerprint, here, arg_min(severity, list_position(['error', 'warning', 'info'], severity)) AS gravest,
    count(*) AS occurrences, count(DISTINCT nid_engine) AS trains, min(dated) AS first_seen, max(dated) AS last_seen,
    unnest(arg_max(
        {summary: summary, example_engine: nid_engine, example_time: event_time, nid_c: nid_c, nid_bg: nid_bg, line: line, kilometre: kilometre},
        (dated IS NOT NULL, event_time, record_id, summary)
    ))
FROM found
GROUP BY fingerprint, here
ORDER BY list_position(['error', 'warning', 'info'], gravest), trains DESC, fingerprint
