-- The first row has no day, and is of the whole period. A session that outlasts its journey counts once.
WITH events AS (
    SELECT started_at, nid_engine, opened_by, outcome, start_of_mission, setup_s, system_version
    FROM radio_sessions
    WHERE nid_c = $nid_c AND nid_rbc = $nid_rbc AND started_at >= $since AND started_at < $until
    UNION ALL BY NAME
    SELECT started_at, nid_engine, true AS gap, exceeded
    FROM radio_gaps
    WHERE nid_c = $nid_c AND nid_rbc = $nid_rbc AND started_at >= $since AND started_at < $until AND NOT radio_hole
)

SELECT
    started_at::DATE AS day, count(opened_by) AS sessions, count(DISTINCT nid_engine) AS trains,
    count(opened_by) FILTER (outcome <> 'established') AS failed,
    count(*) FILTER (start_of_mission = 'rejected') AS rejected,
    median(setup_s) AS usual_setup_s, max(setup_s) AS slowest_setup_s,
    count(gap) AS gaps, count(*) FILTER (exceeded) AS exceeded,
    coalesce(list_sort(list_distinct(list(DISTINCT system_version))), []) AS versions, count(*) OVER () - 1 AS total
FROM events
GROUP BY ROLLUP (day)
HAVING day IS NULL OR (day >= $dated_since AND day < $dated_until)
ORDER BY day DESC NULLS FIRST
LIMIT $most + 1
