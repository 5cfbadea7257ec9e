/*
description = "Each stretch of a journey in which the JRU's headers give one operated version. Baseline 2 recorders give none."
*/
SELECT
    journey_id, v.nid_engine, record_id, sequence, event_time AS started_at,
    coalesce(lead(event_time) OVER journey, j.ended_at) AS ended_at,
    system_version, lag(system_version) OVER journey AS previous_version, TRY_CAST(left(system_version, 1) AS TINYINT) AS x
FROM version_changes AS v
JOIN journeys AS j USING (journey_id)
WINDOW journey AS (PARTITION BY journey_id ORDER BY sequence)
