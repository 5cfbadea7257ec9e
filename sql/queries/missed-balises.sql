/*
description = "The balise groups that are missed most. A group is missed if linking announced it and no balise was read."
*/
WITH chances AS (
    SELECT nid_engine, event_time, nid_c, nid_bg, true AS missed, [] AS unread FROM linking WHERE outcome = 'missed'
    UNION ALL
    SELECT
        nid_engine, event_time, nid_c, nid_bg, false,
        list_filter(range(balises), lambda n_pig: n_pig NOT IN balises_read)
    FROM balise_passages
)

SELECT
    nid_c, nid_bg, count(*) AS passages,
    count(*) FILTER (missed) AS group_missed,
    count(*) FILTER (len(unread) > 0) AS partly_read,
    round(100 * (group_missed + partly_read) / passages, 1) AS percent,
    list_sort(list_distinct(flatten(list(DISTINCT unread)))) AS n_pig_unread,
    count(DISTINCT nid_engine) FILTER (missed OR len(unread) > 0) AS trains_affected,
    count(DISTINCT nid_engine) AS trains
FROM chances
WHERE ($engine IS NULL OR nid_engine = $engine) AND ($country IS NULL OR nid_c = $country)
    AND event_time >= $since AND event_time < $until
GROUP BY nid_c, nid_bg
HAVING group_missed + partly_read > 0
ORDER BY group_missed + partly_read DESC, nid_c, nid_bg
