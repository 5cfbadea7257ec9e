/*
description = "The distinct telegrams of each balise. `trackrecord decode --kind balise` explains the hex."
*/
SELECT
    nid_c, nid_bg, n_pig, m_mcount, system_version, count(*) AS reads, count(DISTINCT nid_engine) AS trains,
    min(event_time) FILTER (year(event_time) BETWEEN 2005 AND 2049) AS first_seen,
    max(event_time) FILTER (year(event_time) BETWEEN 2005 AND 2049) AS last_seen,
    hex(payload) AS hex
FROM messages
WHERE medium = 'balise' AND ($group IS NULL OR nid_c || '/' || nid_bg = $group)
    AND event_time >= $since AND event_time < $until
GROUP BY ALL
ORDER BY nid_c, nid_bg, n_pig, first_seen, hex
