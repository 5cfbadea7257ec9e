SELECT event_time::DATE AS day, count(*) AS findings, count(DISTINCT nid_engine) AS trains, count(*) OVER () AS total
FROM findings
WHERE fingerprint = $fingerprint AND year(event_time) BETWEEN 2005 AND 2049
GROUP BY day
ORDER BY day DESC
LIMIT $most
