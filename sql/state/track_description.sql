/*
description = "Each element of track description that a train took, on the journey's axis, and how long it was held."
*/
WITH placed AS (
    SELECT
        u.journey_id, u.nid_engine, u.leg, u.record_id, u.position, u.sequence, u.event_time, u.distance_m AS received_m,
        u.sender, u.nid_c, u.nid_bg, u.nid_rbc, u.ref_nid_c, u.ref_nid_bg, u.ref_direction, u.infill, u.nid_packet,
        u.system_version, u.basis_m, u.store, u.turn, u.next_from_m, u.next_sequence, u.next_at, u.later_from_m,
        u.cleared_sequence, u.cleared_at, e.entry, e.code, e.value, e.length_m,
        round(u.shift_m + e.offset_m, 1) AS offset_m, round(u.origin_m + e.offset_m, 2) AS start_m
    FROM track_updates AS u
    JOIN track_elements AS e USING (message_id, position)
    WHERE NOT e.blank
),

-- Nearly always it is the next packet that replaces an element, or none. Only the rest need a search.
outlived AS (
    SELECT p.record_id, p.position, p.entry, min(u.sequence) AS sequence, min(u.event_time) AS event_time
    FROM placed AS p
    JOIN track_updates AS u
        ON u.journey_id = p.journey_id AND u.store = p.store AND u.cleared_sequence IS NOT DISTINCT FROM p.cleared_sequence
        AND u.turn > p.turn AND u.from_m <= p.start_m
    WHERE p.later_from_m <= p.start_m AND coalesce(p.next_from_m > p.start_m, true)
    GROUP BY ALL
)

SELECT
    p.* EXCLUDE (next_from_m, next_sequence, next_at, later_from_m, cleared_at),
    round(p.start_m + p.length_m, 2) AS end_m,
    CASE WHEN p.start_m IS NOT NULL THEN greatest(p.start_m, least(p.start_m + p.length_m, p.later_from_m, 'infinity'::DOUBLE)) END
        AS kept_m,
    CASE WHEN p.next_from_m <= p.start_m THEN p.next_sequence ELSE coalesce(o.sequence, p.cleared_sequence) END
        AS end_sequence,
    CASE WHEN p.next_from_m <= p.start_m THEN p.next_at ELSE coalesce(o.event_time, p.cleared_at) END AS ended_at
FROM placed AS p
LEFT JOIN outlived AS o USING (record_id, position, entry)
