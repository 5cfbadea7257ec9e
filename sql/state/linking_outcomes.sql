/*
description = "Each announced group that the train came to while the announcement held, and the group found before it."
*/
WITH lists AS (
    SELECT
        *,
        first_value(CASE WHEN NOT infill THEN sequence END IGNORE NULLS) OVER later AS next_sequence,
        first_value(CASE WHEN NOT infill THEN distance_m END IGNORE NULLS) OVER later AS next_m,
        first_value(CASE WHEN infill THEN sequence END IGNORE NULLS) OVER later AS infill_sequence,
        first_value(CASE WHEN infill THEN origin_m END IGNORE NULLS) OVER later AS infill_origin_m
    FROM received_packets
    WHERE nid_packet = 5 AND accepted AND applies
    WINDOW later AS (
        PARTITION BY journey_id, cleared_sequence ORDER BY sequence, position
        ROWS BETWEEN 1 FOLLOWING AND UNBOUNDED FOLLOWING
    )
),

-- 026 3.7.3.1 m, n: new linking replaces all of the old; infill only what lies beyond its reference group.
announcements AS (
    SELECT
        l.journey_id, l.nid_engine, l.leg, l.record_id, l.position, l.sequence, l.event_time, l.distance_m AS received_m,
        l.sender, l.nid_rbc, l.ref_nid_c, l.ref_nid_bg, l.ref_direction, l.ref_sequence, l.ref_location_m, l.basis_m,
        l.infill, e.entry, coalesce(e.nid_c, CASE WHEN l.medium = 'radio' THEN l.ref_nid_c ELSE l.nid_c END) AS nid_c,
        e.nid_bg, e.direction, e.accuracy_m, e.reaction, l.shift_m + e.offset_m AS offset_m,
        l.origin_m + e.offset_m AS announced_m,
        coalesce(least(l.next_sequence, l.cleared_sequence), 9223372036854775807) AS until_sequence,
        coalesce(least(l.next_m, l.cleared_m), 'infinity'::DOUBLE) AS until_m
    FROM lists AS l
    JOIN linking_entries AS e USING (message_id, position)
    WHERE coalesce(announced_m <= until_m + 100 + e.offset_m / 2, true)
        AND NOT coalesce(l.infill_sequence < until_sequence AND announced_m > l.infill_origin_m + 1, false)
),

sightings AS (
    SELECT
        a.*,
        CASE WHEN coalesce(g.location_m - a.announced_m <= 200 + abs(a.offset_m), g.sequence IS NOT NULL) THEN {
            nid_c: g.nid_c, nid_bg: g.nid_bg, record_id: g.record_id, passage_id: g.passage_id, sequence: g.sequence,
            location_m: g.location_m, distance_m: g.distance_m, doubt_m: g.doubt_m, blind_m: g.blind_m,
            offset_m: a.offset_m, accuracy_m: a.accuracy_m
        } END AS found
    FROM announcements AS a
    ASOF LEFT JOIN group_references AS g
        ON g.journey_id = a.journey_id AND g.leg = a.leg AND g.nid_c = a.nid_c AND g.nid_bg = a.nid_bg
        AND g.sequence > coalesce(a.ref_sequence, a.sequence)
),

origins AS (
    SELECT
        l.record_id, l.position,
        {
            nid_c: g.nid_c, nid_bg: g.nid_bg, record_id: g.record_id, passage_id: g.passage_id, sequence: g.sequence,
            location_m: g.location_m, distance_m: g.distance_m, doubt_m: g.doubt_m, blind_m: g.blind_m,
            offset_m: 0::DOUBLE, accuracy_m: 0::DOUBLE
        } AS found
    FROM lists AS l
    JOIN group_references AS g
        ON g.journey_id = l.journey_id AND g.leg = l.leg AND g.nid_c = l.ref_nid_c AND g.nid_bg = l.ref_nid_bg
    WHERE abs(g.location_m - l.ref_location_m) <= CASE WHEN l.infill THEN 100 + abs(g.location_m - l.basis_m) / 2 ELSE 0 END
    QUALIFY row_number() OVER (PARTITION BY l.record_id, l.position ORDER BY g.sequence DESC) = 1
),

-- Each group found resets the odometry error, so the next is expected relative to it.
anchored AS (
    SELECT
        s.*,
        coalesce(
            lag(s.found IGNORE NULLS) OVER (PARTITION BY s.record_id, s.position ORDER BY s.entry), o.found
        ) AS anchor
    FROM sightings AS s
    LEFT JOIN origins AS o USING (record_id, position)
)

SELECT *, coalesce(anchor.location_m + offset_m - anchor.offset_m, announced_m) AS expected_m
FROM anchored
WHERE CASE
    WHEN found IS NOT NULL THEN found.sequence > sequence AND found.sequence <= until_sequence
    ELSE coalesce(expected_m >= received_m AND expected_m < until_m, true)
END
QUALIFY row_number() OVER (
    PARTITION BY journey_id, leg, nid_c, nid_bg, coalesce(found.sequence, anchor.sequence)
    ORDER BY sequence DESC, position DESC, entry
) = 1
