SELECT min(event_time) AS first, max(event_time) AS last FROM route_groups WHERE event_time >= $since AND event_time < $until
