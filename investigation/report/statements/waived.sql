WITH reasons AS (
    SELECT fingerprint, min(waiver_reason) AS reason FROM findings WHERE waived GROUP BY fingerprint
)

SELECT *, count(*) OVER () AS total
FROM judged_problems
JOIN reasons USING (fingerprint)
WHERE waived
ORDER BY rank, rule, nid_c, nid_bg, fingerprint
LIMIT $most
