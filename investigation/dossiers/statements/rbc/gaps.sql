-- By the last relevant group at their start.
SELECT
    lrbg_nid_c, lrbg_nid_bg, count(*) AS gaps, count(*) FILTER (exceeded) AS exceeded,
    count(DISTINCT nid_engine) AS trains, median(duration_s) AS usual_s,
    arg_max({nid_engine: nid_engine, started_at: started_at, duration_s: duration_s}, (duration_s, record_id)) AS longest,
    count(*) OVER () AS total
FROM radio_gaps AS g
WHERE nid_c = $nid_c AND nid_rbc = $nid_rbc AND started_at >= $since AND started_at < $until AND NOT radio_hole
GROUP BY lrbg_nid_c, lrbg_nid_bg
ORDER BY count(*) FILTER (g.exceeded) DESC, gaps DESC, lrbg_nid_c, lrbg_nid_bg
LIMIT $most
