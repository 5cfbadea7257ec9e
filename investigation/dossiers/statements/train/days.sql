WITH passed AS (
    SELECT event_time::DATE AS day, count(*) AS read, count(*) FILTER (len(balises_read) < balises) AS partly_read
    FROM balise_passages
    WHERE nid_engine = $engine AND event_time >= $since AND event_time < $until
    GROUP BY day
),

linked AS (
    SELECT
        event_time::DATE AS day, count(*) FILTER (outcome = 'missed') AS missed,
        median(100 * (measured_m - linked_m) / linked_m) FILTER (linked_m > 0) AS odometry_percent,
        arg_max(measured_m - linked_m, (abs(measured_m - linked_m), passage_id))
            FILTER (linked_m > 0 AND measured_m IS NOT NULL) AS worst_m
    FROM linking
    WHERE nid_engine = $engine AND event_time >= $since AND event_time < $until
    GROUP BY day
),

silent AS (
    SELECT started_at::DATE AS day, count(*) AS gaps, count(*) FILTER (exceeded) AS exceeded
    FROM radio_gaps
    WHERE nid_engine = $engine AND started_at >= $since AND started_at < $until AND NOT radio_hole
    GROUP BY day
)

SELECT *, count(*) OVER () AS total
FROM passed FULL JOIN linked USING (day) FULL JOIN silent USING (day)
WHERE day >= $dated_since AND day < $dated_until
ORDER BY day DESC
LIMIT $most
