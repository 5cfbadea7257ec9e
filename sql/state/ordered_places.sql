/*
description = """Each order that takes effect at a place: national values (packet 3), a level (41) or an RBC (131), \
with the record at which the train's front end got there."""

[columns]
immediate = "Its distance is 'now' or zero."
target_m = "The place on the journey's axis. NULL if unknown."
tolerance_m = "By how much odometry (5 m + 5 %), the group's length and the antenna's offset may displace it."
replaced_sequence = "The next order of its kind, or where the on-board drops this one."
reached_sequence = "Where it took effect. NULL if it was replaced first, or the train turned or its journey ended."
passed_id = "The first record beyond a place ahead, even if the order no longer held by then."
*/
WITH distances AS (
    SELECT message_id, position, d_validnv_m AS offset_m, q_scale FROM packet_3
    UNION ALL SELECT message_id, position, d_leveltr_m, q_scale FROM packet_41
    UNION ALL SELECT message_id, position, d_rbctr_m, q_scale FROM packet_131
),

orders AS (
    SELECT
        p.*, coalesce(d.offset_m, 0) = 0 AND NOT p.infill AS immediate,
        CASE WHEN immediate THEN p.distance_m ELSE p.origin_m + d.offset_m END AS target_m,
        CASE WHEN immediate THEN 0 ELSE 25 + abs(target_m - p.basis_m) / 20 END AS tolerance_m,
        -- National values outlast every change of mode (026 4.10).
        least(
            lead(p.sequence) OVER (PARTITION BY p.journey_id, p.nid_packet ORDER BY p.sequence, p.position),
            CASE WHEN p.nid_packet <> 3 THEN p.cleared_sequence END
        ) AS replaced_sequence
    FROM border_packets AS p
    JOIN distances AS d ON d.message_id = p.record_id AND d.position = p.position
    WHERE p.applies IS NOT FALSE AND d.q_scale < 3
),

ahead AS (
    SELECT record_id, position, journey_id, leg, target_m FROM orders WHERE target_m > distance_m
),

steps AS (
    SELECT s.*
    FROM axis_steps AS s
    LEFT JOIN (SELECT DISTINCT journey_id, floor(target_m / 1000) AS km FROM ahead) AS a USING (journey_id, km)
    WHERE s.new_km OR a.km IS NOT NULL
),

reached AS (
    SELECT a.record_id, a.position, f.record_id AS reached_id, f.sequence AS reached_sequence
    FROM ahead AS a
    ASOF JOIN steps AS f ON f.journey_id = a.journey_id AND f.leg = a.leg AND f.distance_m >= a.target_m
)

SELECT
    o.*,
    CASE
        WHEN o.immediate OR o.target_m <= o.distance_m THEN o.sequence
        WHEN r.reached_sequence <= coalesce(o.replaced_sequence, r.reached_sequence) THEN r.reached_sequence
    END AS reached_sequence,
    CASE
        WHEN o.immediate OR o.target_m <= o.distance_m THEN o.record_id
        WHEN r.reached_sequence <= coalesce(o.replaced_sequence, r.reached_sequence) THEN r.reached_id
    END AS reached_id,
    r.reached_id AS passed_id
FROM orders AS o
LEFT JOIN reached AS r USING (record_id, position)
