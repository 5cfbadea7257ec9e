-- The example is the view's latest finding. Its time is kept even if the clock was not set, since it leads to the incident.
-- The view of an earlier release takes such times for facts, so the first and last are worked out here too.
WITH examples AS (
    SELECT
        fingerprint, min(event_time) FILTER (dated) AS first_seen, max(event_time) FILTER (dated) AS last_seen,
        if(min(nid_engine) = max(nid_engine) AND count(nid_engine) = count(*), min(nid_engine), NULL) AS only_engine,
        min(waiver_reason) AS reason,
        unnest(arg_max(
            {example_engine: nid_engine, example_time: event_time, record_id: record_id, summary: summary, evidence: evidence},
            (dated, event_time, record_id, summary)
        ))
    FROM (SELECT *, year(event_time) BETWEEN 2005 AND 2049 AS dated FROM findings)
    GROUP BY fingerprint
)

SELECT
    p.* EXCLUDE (first_seen, last_seen, record_id, summary), e.* EXCLUDE (fingerprint),
    list_position(['error', 'warning', 'info'], p.severity) AS rank,
    b.* EXCLUDE (fingerprint, rule, nid_c, nid_bg, occurrences) RENAME (nid_engine AS blamed_engine)
FROM problems AS p
JOIN examples AS e USING (fingerprint)
LEFT JOIN blame AS b USING (fingerprint)
ORDER BY rank, p.trains DESC, p.occurrences DESC, p.rule, p.nid_c, p.nid_bg, p.nid_rbc, p.fingerprint
