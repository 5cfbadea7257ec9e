/*
id = "onboard-version-incompatible"
title = "The train does not support the trackside's system version"
severity = "error"
clause = "G76 4.4.1, 5.4.1; SUBSET-026 3.17.3.5"
scope = "journey"
explanation = """The train answered an RBC's system version with message 154, or was tripped on a balise group of a \
higher X than it operates and did not switch to that X. Under an RBC of X = 1 a later train also stays in X = 1, so a \
trip there does not count if it has operated that X, has passed such a group or recorded another cause, unless the \
driver was told that the trackside is not compatible. The trip may show only in the next general record."""
action = "Keep this train off the line, or lead it across the border under a national system."

[limits]
trip_within_s = 6
trip_within_m = 300
*/
WITH answers AS (
    SELECT session_id, arg_min(record_id, sequence) FILTER (nid_message = 154) AS refusal_id
    FROM session_steps
    WHERE nid_message IN (32, 154)
    GROUP BY ALL
),

-- Few groups are above any version that the train operated, and only those need the one in force.
candidates AS (
    FROM balise_passages AS p
    SEMI JOIN version_intervals AS v ON v.journey_id = p.journey_id AND p.system_version >= (coalesce(v.x, 1) + 1)::VARCHAR
),

higher AS (
    SELECT p.*, coalesce(v.x, 1) AS operated_x, v.x IS NULL AS baseline_2, TRY_CAST(left(p.system_version, 1) AS TINYINT) AS x
    FROM candidates AS p
    ASOF JOIN version_intervals AS v ON v.journey_id = p.journey_id AND v.sequence <= p.sequence
    WHERE p.level IN ('1', '2', '3') AND p.system_version >= (coalesce(v.x, 1) + 1)::VARCHAR
),

told AS (
    SELECT journey_id, sequence, event_time
    FROM axis_events
    WHERE record_id IN (SELECT record_id FROM jru_23 WHERE 'trackside not compatible' IN system_status_message_names)
),

other_causes AS (
    SELECT journey_id, event_time
    FROM journey_axis
    WHERE record_id IN (
        SELECT message_id FROM radio_16
        UNION ALL SELECT record_id FROM jru_23 WHERE len(system_status_message_names) > 0
    )
),

outcomes AS (
    SELECT
        h.*, t.record_id AS trip_id, j.ended_at, h.event_time + to_seconds($trip_within_s) AS deadline,
        coalesce(t.started_at <= deadline AND t.start_m <= h.distance_m + $trip_within_m, false) AS tripped,
        coalesce(s.event_time <= deadline, false) AS driver_told,
        coalesce(v.x >= h.x, false) AS switched,
        h.sequence > min(h.sequence) OVER (PARTITION BY h.journey_id, h.x)
            OR EXISTS (SELECT 1 FROM version_intervals AS o WHERE o.journey_id = h.journey_id AND o.x >= h.x) AS supported,
        coalesce(c.event_time <= deadline, false) AS explained
    FROM higher AS h
    JOIN journeys AS j USING (journey_id)
    ASOF LEFT JOIN (SELECT * FROM mode_intervals WHERE mode = 'TR' AND previous_mode IS NOT NULL) AS t
        ON t.journey_id = h.journey_id AND t.sequence >= h.sequence
    ASOF LEFT JOIN other_causes AS c ON c.journey_id = h.journey_id AND c.event_time >= h.event_time - INTERVAL 2 SECOND
    ASOF LEFT JOIN told AS s ON s.journey_id = h.journey_id AND s.sequence >= h.sequence
    ASOF LEFT JOIN (
        SELECT * FROM version_intervals QUALIFY sequence = max(sequence) OVER (PARTITION BY journey_id, started_at)
    ) AS v ON v.journey_id = h.journey_id AND v.started_at <= h.event_time + to_seconds($trip_within_s)
)

SELECT
    coalesce(a.refusal_id, s.session_id) AS record_id,
    CASE s.outcome WHEN 'incompatible' THEN true WHEN 'established' THEN false END AS failed,
    'The train supports no version compatible with the RBC''s' || coalesce(' ' || s.system_version, '') AS summary,
    to_json({trackside_version: s.system_version, session_id: s.session_id}) AS evidence,
    s.nid_c, NULL::INTEGER AS nid_bg, s.nid_rbc
FROM answers AS a
JOIN radio_sessions AS s USING (session_id)
UNION ALL
SELECT
    passage_id,
    CASE
        WHEN switched THEN false
        WHEN NOT tripped THEN CASE WHEN ended_at >= deadline THEN false END
        WHEN level = '1' OR baseline_2 OR driver_told OR NOT (supported OR explained) THEN true
    END,
    format('The train, operating X = {}, was tripped on group {}/{} of version {}', operated_x, nid_c, nid_bg, system_version),
    to_json({trackside_version: system_version, operated_x: operated_x, trip_record_id: trip_id, driver_told: driver_told}),
    nid_c, nid_bg, NULL
FROM outcomes
