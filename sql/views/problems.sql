/*
description = "One row per fingerprint: the findings of one rule at one place with one content."
[columns]
fingerprint = "Stable name of the problem; waivers can cite it"
severity = "The gravest severity among its findings"
first_seen = "Time of the first finding; NULL if only clocks that were never set recorded it"
last_seen = "Time of the last finding; NULL if only clocks that were never set recorded it"
occurrences = "Number of findings"
trains = "Number of engines that met it"
summary = "The latest finding's summary"
record_id = "The latest finding's record"
waived = "Every finding of it is waived"
first_run_id = "The run that first raised it"
line = "The latest finding's line"
kilometre = "The latest finding's kilometre"
*/
WITH grouped AS (
    SELECT
        fingerprint,
        min(rule) AS rule,
        arg_min(severity, list_position(['error', 'warning', 'info'], severity)) AS severity,
        min(event_time) FILTER (dated) AS first_seen,
        max(event_time) FILTER (dated) AS last_seen,
        count(*) AS occurrences,
        count(DISTINCT nid_engine) AS trains,
        arg_max({clause: clause, nid_c: nid_c, nid_bg: nid_bg, nid_rbc: nid_rbc, summary: summary, record_id: record_id,
                 line: line, kilometre: kilometre},
                (dated, event_time, record_id, summary)) AS latest,
        bool_and(waived) AS waived
    FROM (SELECT *, year(event_time) BETWEEN 2005 AND 2049 AS dated FROM findings)
    GROUP BY fingerprint
)
SELECT
    fingerprint, rule, severity, first_seen, last_seen, occurrences, trains,
    latest.clause, latest.nid_c, latest.nid_bg, latest.nid_rbc, latest.summary, latest.record_id,
    waived, first_run_id, latest.line, latest.kilometre
FROM grouped
LEFT JOIN problem_history USING (fingerprint)
