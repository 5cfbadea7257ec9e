/*
description = "Each stretch of a journey in which the JRU's headers give one operated version. Baseline 2 recorders give none."
*/
-- The changes are in the order of events.
WITH changes AS (
    SELECT
        *, CASE WHEN lead(journey_id) OVER () = journey_id THEN lead(event_time) OVER () END AS next_at,
        CASE WHEN lag(journey_id) OVER () = journey_id THEN lag(system_version) OVER () END AS previous_version
    FROM version_changes
)

SELECT
    journey_id, v.nid_engine, record_id, sequence, event_time AS started_at, coalesce(next_at, j.ended_at) AS ended_at,
    system_version, previous_version, TRY_CAST(left(system_version, 1) AS TINYINT) AS x
FROM changes AS v
JOIN journeys AS j USING (journey_id)
