/*
description = "Each announced group that the train came to while the announcement held, and the group found before it."
needs = "packet_5"
joins_as_written = true
*/
WITH lists AS (
    SELECT
        journey_id, nid_engine, leg, record_id, message_id, position, sequence, event_time, distance_m, sender, medium, nid_c,
        nid_rbc, ref_nid_c, ref_nid_bg, ref_direction, ref_sequence, ref_location_m, basis_m, infill, shift_m, origin_m,
        cleared_sequence, cleared_m,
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
announcements AS MATERIALIZED (
    SELECT
        row_number() OVER () AS id,
        l.journey_id, l.nid_engine, l.leg, l.record_id, l.position, l.sequence, l.event_time, l.distance_m AS received_m,
        l.sender, l.nid_rbc, l.ref_nid_c, l.ref_nid_bg, l.ref_direction, l.ref_sequence, l.basis_m,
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

-- A group that comes too early is found all the same: its distance is the odometry rule's to judge.
sightings AS (
    SELECT a.id, arg_min(g.rowid, g.sequence) AS found_id
    FROM announcements AS a
    JOIN group_references AS g USING (journey_id, leg, nid_c, nid_bg)
    WHERE g.sequence > coalesce(a.ref_sequence, a.sequence)
        AND coalesce(g.location_m - a.announced_m <= 200 + abs(a.offset_m), true)
    GROUP BY a.id
),

origins AS (
    SELECT l.record_id, l.position, arg_max(g.rowid, g.sequence) AS origin_id
    FROM lists AS l
    JOIN group_references AS g
        ON g.journey_id = l.journey_id AND g.leg = l.leg AND g.nid_c = l.ref_nid_c AND g.nid_bg = l.ref_nid_bg
    WHERE abs(g.location_m - l.ref_location_m) <= CASE WHEN l.infill THEN 100 + abs(g.location_m - l.basis_m) / 2 ELSE 0 END
    GROUP BY ALL
),

-- Each group found resets the odometry error, so the next is expected relative to it.
chained AS (
    SELECT
        a.id, s.found_id,
        lag(s.found_id IGNORE NULLS) OVER packet AS previous_id,
        lag(CASE WHEN s.found_id IS NOT NULL THEN a.offset_m END IGNORE NULLS) OVER packet AS previous_offset_m,
        lag(CASE WHEN s.found_id IS NOT NULL THEN a.accuracy_m END IGNORE NULLS) OVER packet AS previous_accuracy_m
    FROM announcements AS a
    LEFT JOIN sightings AS s USING (id)
    WINDOW packet AS (PARTITION BY a.record_id, a.position ORDER BY a.entry)
),

anchored AS (
    SELECT
        a.*, f.record_id AS found_record_id, f.passage_id, f.sequence AS found_sequence,
        p.nid_c AS previous_nid_c, p.nid_bg AS previous_nid_bg, p.sequence AS previous_sequence, p.blind_m AS previous_blind_m,
        CASE WHEN p.sequence IS NOT NULL THEN coalesce(c.previous_accuracy_m, 0) END AS previous_accuracy_m,
        CASE WHEN p.sequence IS NOT NULL THEN a.offset_m - coalesce(c.previous_offset_m, 0) END AS linked_m,
        coalesce(p.location_m + linked_m, a.announced_m) AS expected_m,
        -- The LRBG of a recording that starts under way is known to within the antenna's 17 m from the front end.
        p.passage_id IS NULL AND p.sequence = j.first_sequence AND j.first_mode IN ('FS', 'OS', 'LS', 'AD')
            AND f.passage_id IS NOT NULL AND f.blind_m = p.blind_m AS from_outset,
        if(from_outset, f.location_m - p.location_m, f.distance_m - p.distance_m) AS measured_m,
        abs(f.doubt_m - p.doubt_m) + if(from_outset, 17, 0) AS doubt_m
    FROM announcements AS a
    JOIN journeys AS j USING (journey_id)
    JOIN chained AS c USING (id)
    LEFT JOIN origins AS o USING (record_id, position)
    LEFT JOIN group_references AS f ON f.rowid = c.found_id
    LEFT JOIN group_references AS p ON p.rowid = coalesce(c.previous_id, o.origin_id)
),

held AS (
    SELECT *, coalesce(found_sequence, previous_sequence) AS occasion
    FROM anchored
    WHERE CASE
        WHEN found_sequence IS NOT NULL THEN found_sequence > sequence AND found_sequence <= until_sequence
        ELSE coalesce(expected_m >= received_m AND expected_m < until_m, true)
    END
)

SELECT *
FROM held
WHERE id IN (SELECT arg_max(id, (sequence, position, -entry)) FROM held GROUP BY journey_id, leg, nid_c, nid_bg, occasion)
