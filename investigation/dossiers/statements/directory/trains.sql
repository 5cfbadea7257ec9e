WITH recorded AS (
    SELECT *, started_at >= $dated_since AND ended_at < $dated_until AS dated FROM journeys
),

trains AS (
    SELECT
        nid_engine, count(*) AS journeys, count(*) FILTER (NOT dated) AS undated,
        min(started_at) FILTER (dated) AS first_seen, max(ended_at) FILTER (dated) AS last_seen,
        coalesce(max(ended_at) FILTER (dated AND ended_at <= $now), last_seen) AS latest
    FROM recorded
    GROUP BY nid_engine
)

SELECT * REPLACE (coalesce(journeys, 0) AS journeys, coalesce(undated, 0) AS undated)
FROM trains
FULL JOIN (SELECT DISTINCT nid_engine FROM findings) USING (nid_engine)
WHERE nid_engine IS NOT NULL
ORDER BY nid_engine
