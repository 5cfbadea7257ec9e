SELECT
    count(DISTINCT nid_engine) AS trains, coalesce(sum(distance_m), 0) / 1000 AS km,
    min(started_at) FILTER (dated) AS first, max(ended_at) FILTER (dated) AS last,
    coalesce(sum(journeys) FILTER (NOT dated), 0)::BIGINT AS undated_journeys
FROM (SELECT *, year(day) BETWEEN 2005 AND 2049 AS dated FROM day_totals WHERE journeys > 0)
