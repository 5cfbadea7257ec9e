/*
description = "Each stretch of a journey in which T_NVCONTACT is supervised: FS, OS or LS in level 2 or 3 (026 4.5.2)."

[columns]
tripped = "It ends in TR."
*/
WITH changes AS (
    SELECT *, coalesce(level IN ('2', '3') AND mode IN ('FS', 'OS', 'LS', 'AD'), false) AS supervised
    FROM journey_axis
    WHERE new_mode OR new_level
    QUALIFY supervised IS DISTINCT FROM lag(supervised) OVER (PARTITION BY journey_id ORDER BY sequence)
),

ends AS (
    SELECT journey_id, max(sequence) AS sequence, max(event_time) AS event_time, max(distance_m) AS distance_m
    FROM journey_axis
    GROUP BY journey_id
)

SELECT
    c.record_id, c.journey_id, c.nid_engine, c.source, c.leg, c.sequence, c.event_time AS started_at, c.distance_m AS start_m,
    c.lrbg_nid_c, c.lrbg_nid_bg, coalesce(lead(c.sequence) OVER journey, e.sequence) AS end_sequence,
    coalesce(lead(c.event_time) OVER journey, e.event_time) AS ended_at,
    coalesce(lead(c.distance_m) OVER journey, e.distance_m) AS end_m,
    coalesce(lead(c.mode) OVER journey = 'TR', false) AS tripped
FROM changes AS c
JOIN ends AS e USING (journey_id)
WINDOW journey AS (PARTITION BY c.journey_id ORDER BY c.sequence)
QUALIFY c.supervised
