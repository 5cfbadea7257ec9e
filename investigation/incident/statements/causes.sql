-- A journey that an earlier release stored has its commands and trips, but no causes.
WITH bare_journeys AS (
    FROM journeys
    WHERE nid_engine = $engine AND started_at <= $end AND ended_at >= $start
        AND journey_id NOT IN (SELECT journey_id FROM brake_interventions WHERE nid_engine = $engine)
        AND journey_id NOT IN (SELECT journey_id FROM supervision_steps WHERE nid_engine = $engine)
),

recorded AS (
    SELECT record_id, 'emergency' AS brake FROM jru_3 WHERE m_brake_command_state = 1
    UNION ALL
    SELECT record_id, 'service' FROM jru_4 WHERE m_brake_command_state = 1
    UNION ALL
    SELECT record_id, 'trip' FROM mode_intervals WHERE nid_engine = $engine AND mode = 'TR' AND previous_mode IS NOT NULL
),

known AS (
    SELECT
        record_id, event_time, sequence, speed_kmh, lrbg_nid_c, lrbg_nid_bg, d_lrbg_m, tripped, service_brake,
        emergency_brake, cause, summary, clause, assumed
    FROM interventions
    WHERE nid_engine = $engine AND event_time BETWEEN $start AND $end
    UNION ALL
    SELECT
        record_id, event_time, sequence, speed_kmh, lrbg_nid_c, lrbg_nid_bg, d_lrbg_m, brake = 'trip', brake = 'service',
        brake = 'emergency', 'unknown',
        'The warehouse holds no cause for it. `trackrecord recheck` adds the causes to what an earlier release stored', NULL, []
    FROM (FROM records WHERE nid_engine = $engine AND event_time BETWEEN $start AND $end) AS r
    JOIN recorded USING (record_id)
    SEMI JOIN bare_journeys AS j ON r.event_time BETWEEN j.started_at AND j.ended_at
)

SELECT * REPLACE (coalesce(assumed, []) AS assumed), count(*) OVER () AS total
FROM known
WHERE tripped OR speed_kmh IS DISTINCT FROM 0
ORDER BY abs(epoch(event_time - $at)), sequence, record_id
LIMIT $most
