/*
description = "Session set-up times and failures, by RBC. The time runs from the initiation to message 159."
*/
SELECT
    nid_c, nid_rbc, count(*) AS attempts, count(DISTINCT nid_engine) AS trains,
    count(*) FILTER (outcome = 'established') AS established,
    count(*) FILTER (outcome = 'unanswered') AS unanswered,
    count(*) FILTER (outcome = 'incompatible') AS incompatible,
    round(median(setup_s), 2) AS median_s, round(quantile_cont(setup_s, 0.95), 2) AS p95_s,
    round(max(setup_s), 2) AS slowest_s,
    arg_max(nid_engine, (setup_s, session_id)) FILTER (setup_s IS NOT NULL) AS slowest_engine,
    arg_max(started_at, (setup_s, session_id)) FILTER (setup_s IS NOT NULL) AS slowest_at
FROM radio_sessions
WHERE opened_by IS NOT NULL
    AND ($engine IS NULL OR nid_engine = $engine) AND ($rbc IS NULL OR nid_c || '/' || nid_rbc = $rbc)
    AND started_at >= $since AND started_at < $until
GROUP BY nid_c, nid_rbc
ORDER BY nid_c, nid_rbc
