-- A clock that was never set gives no day.
WITH service AS (
    SELECT
        day, count(DISTINCT nid_engine) FILTER (journeys > 0) AS trains, sum(distance_m) / 1000 AS km,
        sum(trips)::BIGINT AS trips, sum(missed_groups)::BIGINT AS missed_groups, sum(radio_gaps)::BIGINT AS radio_gaps
    FROM day_totals
    WHERE year(day) BETWEEN 2005 AND 2049
    GROUP BY day
    HAVING sum(journeys) > 0
),

found AS (
    SELECT event_time::DATE AS day, count(*) FILTER (severity = 'error') AS errors, count(*) FILTER (severity = 'warning') AS warnings
    FROM findings
    WHERE NOT waived
    GROUP BY day
),

latest AS (
    SELECT
        day, trains, km, coalesce(errors, 0) AS errors, coalesce(warnings, 0) AS warnings, trips, missed_groups, radio_gaps,
        count(*) OVER () AS total
    FROM service
    LEFT JOIN found USING (day)
    ORDER BY day DESC
    LIMIT $most
)

FROM latest ORDER BY day
