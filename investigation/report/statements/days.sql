-- A clock that was never set gives no day.
WITH service AS (
    SELECT started_at::DATE AS day, count(DISTINCT nid_engine) AS trains, sum(distance_m) / 1000 AS km
    FROM journeys
    WHERE year(started_at) BETWEEN 2005 AND 2049
    GROUP BY day
),

happenings AS (
    SELECT event_time::DATE AS day, severity AS what FROM findings WHERE NOT waived
    UNION ALL SELECT started_at::DATE, 'trip' FROM mode_intervals WHERE mode = 'TR' AND previous_mode IS NOT NULL
    UNION ALL SELECT event_time::DATE, 'missed' FROM linking WHERE outcome = 'missed'
    UNION ALL SELECT started_at::DATE, 'gap' FROM radio_gaps WHERE NOT radio_hole
),

latest AS (
    SELECT
        day, coalesce(trains, 0) AS trains, km,
        count(*) FILTER (what = 'error') AS errors, count(*) FILTER (what = 'warning') AS warnings,
        count(*) FILTER (what = 'trip') AS trips, count(*) FILTER (what = 'missed') AS missed_groups,
        count(*) FILTER (what = 'gap') AS radio_gaps, count(*) OVER () AS total
    FROM service
    LEFT JOIN happenings USING (day)
    GROUP BY day, trains, km
    ORDER BY day DESC
    LIMIT $most
)

FROM latest ORDER BY day
