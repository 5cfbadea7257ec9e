-- The example is the latest. A brake has the line and kilometre of its last relevant group.
WITH designed AS (
    SELECT nid_c, nid_bg, valid_from, valid_until, any_value(line) AS line, any_value(kilometre) AS kilometre
    FROM design_groups
    GROUP BY nid_c, nid_bg, valid_from, valid_until
    HAVING count(*) = 1
),

located AS (
    SELECT i.*, g.line, g.kilometre, (year(i.event_time) BETWEEN 2005 AND 2049, i.event_time, i.record_id) AS recency
    FROM interventions AS i
    LEFT JOIN designed AS g
        ON g.nid_c = i.lrbg_nid_c AND g.nid_bg = i.lrbg_nid_bg AND i.event_time >= g.valid_from AND i.event_time < g.valid_until
)

SELECT
    lrbg_nid_c AS nid_c, lrbg_nid_bg AS nid_bg, NULL AS nid_rbc, cause, count(*) AS interventions,
    count(*) FILTER (tripped) AS trips, count(DISTINCT nid_engine) AS trains,
    arg_max({nid_engine: nid_engine, event_time: event_time, summary: summary, clause: clause}, recency) AS example,
    arg_max({nid_engine: nid_engine, event_time: event_time}, recency) FILTER (tripped) AS trip,
    arg_max_null(line, recency) AS line, arg_max_null(kilometre, recency) AS kilometre,
    count(*) OVER () AS total, (sum(count(*)) OVER ())::BIGINT AS all_interventions
FROM located
WHERE speed_kmh > 0 AND ($line::VARCHAR IS NULL OR located.line = $line)
  AND ($from_km::DOUBLE IS NULL OR located.kilometre >= $from_km) AND ($to_km::DOUBLE IS NULL OR located.kilometre <= $to_km)
GROUP BY lrbg_nid_c, lrbg_nid_bg, cause
ORDER BY count(*) DESC, trains DESC, nid_c, nid_bg, cause
LIMIT $most
