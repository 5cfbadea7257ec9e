SELECT *, count(*) OVER () AS total
FROM radio_gaps
WHERE nid_engine = $engine AND started_at >= $since AND started_at < $until AND NOT radio_hole
ORDER BY exceeded DESC NULLS LAST, started_at DESC, record_id
LIMIT $most
