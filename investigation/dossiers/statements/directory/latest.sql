-- One recorder whose clock is years ahead must not make every page open on an empty week.
SELECT coalesce(max(ended_at) FILTER (ended_at <= $now), max(ended_at)) AS latest
FROM journeys
WHERE ended_at >= $dated_since AND ended_at < $dated_until
