-- A clock that was never set counts only where there is no other.
SELECT
    coalesce(min(event_time) FILTER (year(event_time) BETWEEN 2005 AND 2049), min(event_time)) AS first,
    coalesce(max(event_time) FILTER (year(event_time) BETWEEN 2005 AND 2049), max(event_time)) AS last
FROM route_groups
WHERE event_time >= $since AND event_time < $until
