SELECT *, count(*) OVER () AS total
FROM judged_problems
WHERE first_run_id = $run_id AND NOT waived
ORDER BY rank, trains DESC, occurrences DESC, rule, nid_c, nid_bg, fingerprint
LIMIT $most
