-- A train's own findings are those of problems that lie with it, or that have no place to blame.
WITH counted AS (
    SELECT
        f.nid_engine, f.rule, count(*) AS findings, min(p.rank) FILTER (p.owner = f.nid_engine OR NOT p.placed) AS rank,
        count(*) FILTER (p.owner = f.nid_engine OR NOT p.placed) AS own,
        arg_max({time: f.event_time, fingerprint: fingerprint}, (year(f.event_time) BETWEEN 2005 AND 2049, f.event_time, fingerprint))
            FILTER (p.owner = f.nid_engine OR NOT p.placed) AS latest,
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
        min(rank) FILTER (own > 0) AS gravest,
        list(
            {rule: rule, findings: own, severity: ['error', 'warning', 'info'][rank], blame: blame, latest: latest}
            ORDER BY rank, blame IS NULL, own DESC, rule
        ) FILTER (own > 0) AS own
    FROM counted
    GROUP BY nid_engine
),

service AS (
    SELECT nid_engine, sum(distance_m) / 1000 AS km, max(ended_at) FILTER (year(ended_at) BETWEEN 2005 AND 2049) AS last_record
    FROM day_totals
    WHERE journeys > 0
    GROUP BY nid_engine
)

SELECT * REPLACE (coalesce(findings, 0) AS findings), count(*) OVER () AS total
FROM service
FULL JOIN trains USING (nid_engine)
ORDER BY gravest NULLS LAST, coalesce(blamed, false) DESC, grave DESC NULLS LAST, findings DESC NULLS LAST, nid_engine
LIMIT $most
