WITH service AS (
    SELECT
        count(DISTINCT nid_engine) AS trains, coalesce(sum(distance_m), 0) / 1000 AS km,
        min(started_at) FILTER (dated) AS first, max(ended_at) FILTER (dated) AS last, count(*) FILTER (NOT dated) AS undated_journeys
    FROM (SELECT *, year(started_at) BETWEEN 2005 AND 2049 AS dated FROM journeys)
)

FROM service, (SELECT count(*) AS records FROM records)
