-- The first row has no day, and is of the whole period.
SELECT
    event_time::DATE AS day, count(*) AS passages, count(DISTINCT nid_engine) AS trains,
    count(*) FILTER (outcome = 'missed') AS missed, count(*) FILTER (outcome = 'partly read') AS partly_read,
    count(*) FILTER (direction = 1) AS nominal, count(*) FILTER (direction = 0) AS reverse,
    coalesce(list_sort(list_distinct(flatten(list(DISTINCT unread)))), []) AS unread, count(*) OVER () - 1 AS total
FROM group_chances
GROUP BY ROLLUP (day)
HAVING day IS NULL OR (day >= $dated_since AND day < $dated_until)
ORDER BY day DESC NULLS FIRST
LIMIT $most + 1
