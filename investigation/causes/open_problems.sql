-- The example is the view's latest finding. Its time is kept even if the clock was not set, since it leads to the incident.
WITH examples AS (
    SELECT fingerprint, unnest(arg_max(
        {example_engine: nid_engine, example_time: event_time, evidence: evidence, reason: waiver_reason},
        (year(event_time) BETWEEN 2005 AND 2049, event_time, record_id, summary)
    )), if(min(nid_engine) = max(nid_engine) AND count(nid_engine) = count(*), min(nid_engine), NULL) AS only_engine
    FROM findings
    GROUP BY fingerprint
)

SELECT
    p.*, list_position(['error', 'warning', 'info'], p.severity) AS rank, e.* EXCLUDE (fingerprint),
    b.* EXCLUDE (fingerprint, rule, nid_c, nid_bg, occurrences) RENAME (nid_engine AS blamed_engine)
FROM problems AS p
JOIN examples AS e USING (fingerprint)
LEFT JOIN blame AS b USING (fingerprint)
ORDER BY rank, p.trains DESC, p.occurrences DESC, p.rule, p.nid_c, p.nid_bg, p.nid_rbc, p.fingerprint
