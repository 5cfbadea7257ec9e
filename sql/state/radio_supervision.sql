/*
description = "Each stretch of a journey in which T_NVCONTACT is supervised: FS, OS or LS in level 2 or 3 (026 4.5.2)."

[columns]
tripped = "It ends in TR."
*/
WITH changes AS (
    SELECT *, coalesce(level IN ('2', '3') AND mode IN ('FS', 'OS', 'LS', 'AD'), false) AS supervised
    FROM axis_changes
    WHERE new_mode OR new_level
    QUALIFY supervised IS DISTINCT FROM lag(supervised) OVER (PARTITION BY journey_id ORDER BY sequence)
)

SELECT
    c.record_id, c.journey_id, c.nid_engine, c.sequence, c.event_time AS started_at, c.distance_m AS start_m,
    coalesce(lead(c.sequence) OVER journey, j.last_sequence) AS end_sequence,
    coalesce(lead(c.event_time) OVER journey, j.ended_at) AS ended_at,
    coalesce(lead(c.distance_m) OVER journey, j.distance_m) AS end_m,
    coalesce(lead(c.mode) OVER journey = 'TR', false) AS tripped
FROM changes AS c
JOIN journeys AS j USING (journey_id)
WINDOW journey AS (PARTITION BY c.journey_id ORDER BY c.sequence)
QUALIFY c.supervised
