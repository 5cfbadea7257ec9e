-- Each wording of a TSR, by the group before its start. A sender cuts off what lies behind its reference group, so the
-- longest comes first; and of those the one told from nearest by, which has the least odometry in it.
WITH taken AS (
    SELECT *, if(year(event_time) BETWEEN 2005 AND 2049, event_time, NULL) AS dated
    FROM tsrs
    WHERE event_time >= $since AND event_time < $until AND start_m IS NOT NULL
        AND journey_id IN (SELECT journey_id FROM line_steps)
)

SELECT
    s.here, s.next, mode(s.previous) AS previous, mode(s.direction) AS direction, median(s.step_m) AS step_m,
    median(t.start_m - s.location_m) AS beyond_m, t.length_m, t.nid_tsr, t.v_tsr_kmh,
    list(DISTINCT t.nid_engine) AS engines, min(t.dated) AS first_seen, max(t.dated) AS last_seen,
    list(DISTINCT if(t.sender = 'balise', 'balises', concat(upper(t.sender), ' ', t.nid_c, '/', t.nid_rbc))) AS senders
FROM taken AS t
ASOF JOIN line_steps AS s ON s.journey_id = t.journey_id AND s.leg = t.leg AND s.location_m <= t.start_m
WHERE s.here IN (SELECT unnest($groups::INTEGER[]))
GROUP BY s.here, s.next, t.length_m, t.nid_tsr, t.v_tsr_kmh, t.offset_m
ORDER BY t.length_m DESC, t.offset_m, s.here, s.next, t.nid_tsr, t.v_tsr_kmh
