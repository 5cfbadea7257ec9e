/*
description = "Each stretch of a journey in which the JRU's headers give one operated version. Baseline 2 recorders give none."
*/
WITH versions AS (
    SELECT nid_engine, system_version FROM records WHERE system_version IS NOT NULL GROUP BY ALL
),

-- Most engines keep one version, and their records need no sorting.
mixed AS (
    SELECT nid_engine FROM versions GROUP BY ALL HAVING count(*) > 1
),

sorted AS (
    SELECT record_id, nid_engine, sequence, system_version
    FROM records
    WHERE system_version IS NOT NULL AND nid_engine IN (SELECT nid_engine FROM mixed)
    ORDER BY nid_engine, sequence
),

changes AS (
    SELECT record_id FROM sorted QUALIFY nid_engine = lag(nid_engine) OVER () AND system_version <> lag(system_version) OVER ()
),

starts AS (
    SELECT record_id, journey_id FROM journey_axis WHERE source = 'jru' AND record_id IN (SELECT record_id FROM changes)
    UNION
    SELECT record_id, journey_id FROM journey_axis WHERE source = 'jru' QUALIFY journey_id IS DISTINCT FROM lag(journey_id) OVER ()
)

SELECT
    a.journey_id, r.nid_engine, a.record_id, r.sequence, r.event_time AS started_at,
    coalesce(lead(r.event_time) OVER journey, j.ended_at) AS ended_at,
    r.system_version::VARCHAR AS system_version, lag(r.system_version::VARCHAR) OVER journey AS previous_version,
    TRY_CAST(left(r.system_version::VARCHAR, 1) AS TINYINT) AS x
FROM starts AS a
JOIN records AS r USING (record_id)
JOIN journeys AS j USING (journey_id)
WINDOW journey AS (PARTITION BY a.journey_id ORDER BY r.sequence)
