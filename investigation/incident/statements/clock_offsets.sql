SELECT o.nid_c, o.nid_rbc, round(median(o.offset_s), 1) AS offset_s
FROM clock_offsets AS o
JOIN journeys AS j USING (nid_engine, journey_id)
WHERE nid_engine = $engine AND j.started_at <= $end AND j.ended_at >= $start
GROUP BY ALL
ORDER BY ALL
