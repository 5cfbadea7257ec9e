SELECT nid_engine, count(*) AS findings, count(*) OVER () AS total
FROM findings
WHERE fingerprint = $fingerprint AND nid_engine IS NOT NULL
GROUP BY nid_engine
ORDER BY findings DESC, nid_engine
LIMIT $most
