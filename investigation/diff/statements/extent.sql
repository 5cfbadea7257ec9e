-- The journeys that touch each period, and when those that the warehouse holds begin and end.
WITH held AS (
    SELECT min(started_at) AS first_at, max(ended_at) AS last_at FROM day_totals WHERE ended_at >= $dated AND started_at < $dated_until
)

SELECT
    (SELECT first_at FROM held) AS first_at, (SELECT last_at FROM held) AS last_at,
    count(*) FILTER (started_at < $before_end AND ended_at >= $before_start) AS journeys_before,
    count(*) FILTER (started_at < $after_end AND ended_at >= $after_start) AS journeys_after,
    count(DISTINCT nid_engine) FILTER (started_at < $before_end AND ended_at >= $before_start) AS trains_before,
    count(DISTINCT nid_engine) FILTER (started_at < $after_end AND ended_at >= $after_start) AS trains_after
FROM journeys
WHERE ended_at >= $dated AND started_at < $dated_until
