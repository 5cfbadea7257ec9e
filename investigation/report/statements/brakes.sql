-- The example is the latest.
SELECT
    lrbg_nid_c AS nid_c, lrbg_nid_bg AS nid_bg, NULL AS nid_rbc, cause, count(*) AS interventions,
    count(*) FILTER (tripped) AS trips, count(DISTINCT nid_engine) AS trains,
    arg_max({nid_engine: nid_engine, event_time: event_time, summary: summary, clause: clause}, (event_time, record_id)) AS example,
    count(*) OVER () AS total, (sum(count(*)) OVER ())::BIGINT AS all_interventions
FROM interventions
WHERE speed_kmh > 0
GROUP BY lrbg_nid_c, lrbg_nid_bg, cause
ORDER BY count(*) DESC, trains DESC, nid_c, nid_bg, cause
LIMIT $most
