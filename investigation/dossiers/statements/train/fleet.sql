-- Each train's figures in the period. A train's own page and the list of all show the same ones.
WITH service AS (
    SELECT nid_engine, count(*) AS journeys, sum(distance_m) / 1000 AS km
    FROM journeys
    WHERE ($engine::INTEGER IS NULL OR nid_engine = $engine) AND ended_at >= $since AND started_at < $until
    GROUP BY nid_engine
),

braked AS (
    SELECT nid_engine, count(*) FILTER (tripped) AS trips, count(*) FILTER (NOT tripped AND speed_kmh > 0) AS brakes
    FROM interventions
    WHERE $engine::INTEGER IS NULL OR nid_engine = $engine
    GROUP BY nid_engine
),

linked AS (
    SELECT
        nid_engine, count(*) FILTER (outcome = 'missed') AS missed,
        count(*) FILTER (outcome IN ('found', 'missed')) AS expected,
        median(100 * (measured_m - linked_m) / linked_m) FILTER (linked_m > 0) AS odometry_percent,
        count(measured_m) FILTER (linked_m > 0) AS sections
    FROM linking
    WHERE ($engine::INTEGER IS NULL OR nid_engine = $engine) AND event_time >= $since AND event_time < $until
    GROUP BY nid_engine
),

silent AS (
    SELECT nid_engine, count(*) AS gaps, count(*) FILTER (exceeded) AS exceeded
    FROM radio_gaps
    WHERE ($engine::INTEGER IS NULL OR nid_engine = $engine) AND started_at >= $since AND started_at < $until
        AND NOT radio_hole
    GROUP BY nid_engine
)

SELECT
    nid_engine, km, odometry_percent,
    coalesce(COLUMNS(['journeys', 'trips', 'brakes', 'missed', 'expected', 'sections', 'gaps', 'exceeded']), 0)
FROM service
FULL JOIN braked USING (nid_engine)
FULL JOIN linked USING (nid_engine)
FULL JOIN silent USING (nid_engine)
