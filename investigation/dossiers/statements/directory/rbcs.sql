WITH named AS (
    SELECT nid_c, nid_rbc, started_at, ended_at, nid_engine, true AS session FROM radio_sessions
    UNION ALL SELECT nid_c, nid_rbc, started_at, ended_at, nid_engine, false FROM radio_gaps
    UNION ALL SELECT nid_c, nid_rbc, event_time, event_time, nid_engine, false FROM findings
    UNION ALL
    SELECT try_cast(split_part(rbc, '/', 1) AS SMALLINT), try_cast(split_part(rbc, '/', 2) AS SMALLINT), event_time, event_time, nid_engine, false
    FROM (SELECT unnest([from_value, to_value]) AS rbc, event_time, nid_engine FROM border_crossings WHERE kind = 'rbc')
)

SELECT
    nid_c, nid_rbc, NULL AS nid_bg, count(*) FILTER (session) AS sessions, count(DISTINCT nid_engine) AS trains,
    min(started_at) FILTER (dated) AS first_seen, max(ended_at) FILTER (dated) AS last_seen,
    coalesce(max(ended_at) FILTER (dated AND ended_at <= $now), last_seen) AS latest
FROM (SELECT *, started_at >= $dated_since AND ended_at < $dated_until AS dated FROM named)
WHERE nid_c IS NOT NULL AND nid_rbc IS NOT NULL
GROUP BY nid_c, nid_rbc
ORDER BY nid_c, nid_rbc
