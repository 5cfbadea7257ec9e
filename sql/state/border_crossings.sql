/*
description = """Each change of level, RBC, country or region, or operated system version along a journey. A change of \
NID_C is none where one set of national values holds for both, or where those are unknown and NID_C alternates."""
stored = true

[columns]
record_id = "The first record beyond the border."
event_time = "Its time."
distance_m = "Distance run."
kind = "'level', 'rbc', 'nid_c' or 'version'. One place often gives several rows."
from_value = "What held before, such as 'NTC', '300/1', '300' or '1.0'. NULL for an RBC whose session was not recorded."
to_value = "What holds beyond it."
speed_kmh = "The train's speed."
mode = "Its mode."
level = "Its level beyond the border."
lrbg_nid_c = "Country or region of the LRBG; for kind 'nid_c', of the first group beyond."
lrbg_nid_bg = "That group."
order_record_id = "For a level or an RBC, the first packet 41 or 131 that ordered it. NULL if none was recorded."
announced_at = "When that was received."
*/
-- A level chosen in stand-by is no border.
WITH levels AS (
    SELECT *, lag(sequence, 1, 0) OVER (PARTITION BY journey_id ORDER BY sequence) AS since_sequence
    FROM level_intervals
    QUALIFY level <> previous_level AND mode <> 'SB'
),

level_orders AS (
    SELECT l.record_id, arg_min(o.record_id, o.sequence) AS order_record_id, min(o.event_time) AS announced_at
    FROM levels AS l
    JOIN border_packets AS o ON o.journey_id = l.journey_id AND o.nid_packet = 41 AND o.accepted AND o.sequence >= l.since_sequence
    JOIN packet_41 AS p ON p.message_id = o.record_id AND p.position = o.position
    WHERE o.sequence <= l.sequence AND l.level IN [['0', 'NTC', '1', '2', '3'][e.m_leveltr + 1] FOR e IN p.levels]
        AND (o.level = l.previous_level OR o.sequence = l.sequence)
        AND ['0', 'NTC', '1', '2', '3'][p.levels[1].m_leveltr + 1] <> l.previous_level
    GROUP BY ALL
),

changes AS (
    SELECT
        record_id, journey_id, leg, location_m, nid_c, nid_bg,
        lag(nid_c) OVER (PARTITION BY journey_id ORDER BY sequence, passage_id) AS previous_nid_c
    FROM group_references
    WHERE NOT rejected AND journey_id IN (SELECT journey_id FROM group_references GROUP BY ALL HAVING min(nid_c) < max(nid_c))
    QUALIFY nid_c <> previous_nid_c
),

-- The sets either side of a border list the neighbour too, for some way (G76 5.1.1.6).
countries AS (
    SELECT c.*
    FROM changes AS c
    LEFT JOIN national_values AS v
        ON v.journey_id = c.journey_id AND v.basis = 'given' AND v.start_m <= c.location_m + 2000 AND v.end_m >= c.location_m - 2000
    LEFT JOIN changes AS back
        ON back.journey_id = c.journey_id AND back.leg = c.leg AND back.nid_c = c.previous_nid_c AND back.previous_nid_c = c.nid_c
    GROUP BY ALL
    HAVING coalesce(bool_or(NOT list_has_all(v.countries, [c.nid_c, c.previous_nid_c])), count(back.record_id) = 0)
),

crossings AS (
    SELECT record_id, 'level' AS kind, previous_level AS from_value, level AS to_value, order_record_id, announced_at
    FROM levels
    LEFT JOIN level_orders USING (record_id)
    UNION ALL BY NAME
    SELECT
        record_id, 'rbc' AS kind, from_nid_c || '/' || from_nid_rbc AS from_value, to_nid_c || '/' || to_nid_rbc AS to_value,
        order_record_id, announced_at
    FROM passed_borders
    UNION ALL BY NAME
    SELECT record_id, 'nid_c' AS kind, previous_nid_c::VARCHAR AS from_value, nid_c::VARCHAR AS to_value, nid_c, nid_bg
    FROM countries
    UNION ALL BY NAME
    SELECT record_id, 'version' AS kind, previous_version AS from_value, system_version AS to_value
    FROM version_intervals
    WHERE system_version <> previous_version
)

SELECT
    r.journey_id, r.nid_engine, c.record_id, r.sequence, r.event_time, r.leg, r.distance_m, c.kind, c.from_value, c.to_value,
    r.speed_kmh, r.mode, r.level, coalesce(c.nid_c, r.lrbg_nid_c) AS lrbg_nid_c, coalesce(c.nid_bg, r.lrbg_nid_bg) AS lrbg_nid_bg,
    c.order_record_id, c.announced_at
FROM crossings AS c
JOIN landmarks AS r USING (record_id)
