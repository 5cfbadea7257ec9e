-- A train's own findings are those of problems that are blamed on it, or that have no place to blame.
WITH counted AS (
    SELECT
        f.nid_engine, f.rule, count(*) AS findings, min(p.rank) AS rank,
        count(*) FILTER (p.blamed_engine = f.nid_engine OR coalesce(p.nid_bg, p.nid_rbc) IS NULL) AS own,
        arg_max(f.event_time, (p.blamed_engine IS NOT DISTINCT FROM f.nid_engine, f.event_time)) AS latest,
        max({failures: p.engine_failures, places: p.engine_places, passages: p.engine_passages, expected: p.engine_expected})
            FILTER (p.blamed_engine = f.nid_engine) AS blame
    FROM findings AS f
    JOIN judged_problems AS p USING (fingerprint)
    WHERE NOT f.waived
    GROUP BY f.nid_engine, f.rule
),

trains AS (
    SELECT
        nid_engine, sum(findings)::BIGINT AS findings, count(blame) > 0 AS blamed, sum(own) FILTER (rank < 3) AS grave,
        list(
            {rule: rule, findings: own, severity: ['error', 'warning', 'info'][rank], blame: blame, latest: latest}
            ORDER BY blame IS NULL, rank, own DESC, rule
        ) FILTER (own > 0) AS own
    FROM counted
    GROUP BY nid_engine
),

service AS (
    SELECT nid_engine, sum(distance_m) / 1000 AS km, max(ended_at) AS last_record FROM journeys GROUP BY nid_engine
)

SELECT * REPLACE (coalesce(findings, 0) AS findings), count(*) OVER () AS total
FROM service
FULL JOIN trains USING (nid_engine)
ORDER BY coalesce(blamed, false) DESC, grave DESC NULLS LAST, own IS NULL, findings DESC NULLS LAST, nid_engine
LIMIT $most
