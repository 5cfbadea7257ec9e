/*
description = "Each announced group that the train came to while the announcement held, and the group found before it."
needs = "packet_5"
joins_as_written = true

[columns]
packet_row = "The rowid of the announcement in received_packets."
*/
WITH lists AS MATERIALIZED (
    SELECT
        rowid AS packet_row, row_number() OVER (ORDER BY sequence DESC, position DESC) AS age,
        journey_id, leg, message_id, position, sequence, distance_m AS received_m,
        CASE WHEN medium = 'radio' THEN ref_nid_c ELSE nid_c END AS nid_c,
        ref_nid_c, ref_nid_bg, ref_sequence, ref_location_m, basis_m, infill, shift_m, origin_m,
        coalesce(least(first_value(CASE WHEN NOT infill THEN sequence END IGNORE NULLS) OVER later, cleared_sequence), 9223372036854775807)
            AS until_sequence,
        coalesce(least(first_value(CASE WHEN NOT infill THEN distance_m END IGNORE NULLS) OVER later, cleared_m), 'infinity'::DOUBLE)
            AS until_m,
        first_value(CASE WHEN infill THEN sequence END IGNORE NULLS) OVER later AS infill_sequence,
        first_value(CASE WHEN infill THEN origin_m END IGNORE NULLS) OVER later AS infill_origin_m
    FROM received_packets
    WHERE nid_packet = 5 AND accepted AND applies
    WINDOW later AS (
        PARTITION BY journey_id, cleared_sequence ORDER BY sequence, position
        ROWS BETWEEN 1 FOLLOWING AND UNBOUNDED FOLLOWING
    )
),

origins AS (
    SELECT l.packet_row, arg_max(g.rowid, g.sequence) AS origin_row
    FROM group_references AS g
    JOIN lists AS l ON g.journey_id = l.journey_id AND g.leg = l.leg AND g.nid_c = l.ref_nid_c AND g.nid_bg = l.ref_nid_bg
    WHERE abs(g.location_m - l.ref_location_m) <= CASE WHEN l.infill THEN 100 + abs(g.location_m - l.basis_m) / 2 ELSE 0 END
    GROUP BY ALL
),

-- 026 3.7.3.1 m, n: new linking replaces all of the old; infill only what lies beyond its reference group.
announcements AS (
    SELECT
        l.age * 64 + e.entry AS id, l.packet_row, e.rowid AS entry_row, l.journey_id, l.leg, l.sequence, l.ref_sequence,
        l.until_sequence, coalesce(e.nid_c, l.nid_c) AS nid_c, e.nid_bg, e.accuracy_m,
        l.shift_m + e.offset_m AS offset_m, l.origin_m + e.offset_m AS announced_m
    FROM linking_entries AS e
    JOIN lists AS l USING (message_id, position)
    WHERE coalesce(announced_m <= l.until_m + 100 + e.offset_m / 2, true)
        AND NOT coalesce(l.infill_sequence < l.until_sequence AND announced_m > l.infill_origin_m + 1, false)
),

-- A group that comes too early is found all the same: its distance is the odometry rule's to judge.
sightings AS (
    SELECT
        a.id, a.packet_row, a.entry_row, a.nid_c, a.accuracy_m, a.offset_m, a.announced_m, g.rowid AS found_row,
        g.sequence > a.sequence AND g.sequence <= a.until_sequence AS in_time
    FROM announcements AS a
    LEFT JOIN group_references AS g
        ON g.journey_id = a.journey_id AND g.leg = a.leg AND g.nid_c = a.nid_c AND g.nid_bg = a.nid_bg
        AND g.sequence > coalesce(a.ref_sequence, a.sequence) AND coalesce(g.location_m - a.announced_m <= 200 + abs(a.offset_m), true)
    ORDER BY a.id, g.sequence
),

-- Each group found resets the odometry error, so the next is expected relative to it. The rows keep their order.
found AS (
    SELECT
        *,
        last_value(CASE WHEN found_row IS NOT NULL THEN packet_row END IGNORE NULLS) OVER so_far AS last_packet_row,
        last_value(found_row IGNORE NULLS) OVER so_far AS last_row,
        last_value(CASE WHEN found_row IS NOT NULL THEN coalesce(offset_m, 0) END IGNORE NULLS) OVER so_far AS last_offset_m,
        last_value(CASE WHEN found_row IS NOT NULL THEN accuracy_m END IGNORE NULLS) OVER so_far AS last_accuracy_m
    FROM (SELECT * FROM sightings QUALIFY id IS DISTINCT FROM lag(id) OVER ())
    WINDOW so_far AS (ROWS UNBOUNDED PRECEDING)
),

chained AS (
    SELECT
        *, lag(last_packet_row) OVER () = packet_row AS follows, if(follows, lag(last_row) OVER (), NULL) AS previous_row,
        if(follows, lag(last_offset_m) OVER (), 0) AS previous_offset_m, if(follows, lag(last_accuracy_m) OVER (), 0) AS previous_accuracy_m
    FROM found
    QUALIFY in_time IS NOT FALSE
),

held AS MATERIALIZED (
    SELECT
        c.id, c.packet_row, l.journey_id, l.leg, l.basis_m, e.entry, c.nid_c, e.nid_bg, e.direction, c.accuracy_m, e.reaction,
        c.offset_m, c.announced_m, f.record_id AS found_record_id, f.passage_id, coalesce(f.sequence, p.sequence) AS occasion,
        p.nid_c AS previous_nid_c, p.nid_bg AS previous_nid_bg, p.blind_m AS previous_blind_m,
        CASE WHEN p.sequence IS NOT NULL THEN c.previous_accuracy_m END AS previous_accuracy_m,
        CASE WHEN p.sequence IS NOT NULL THEN c.offset_m - c.previous_offset_m END AS linked_m,
        coalesce(p.location_m + linked_m, c.announced_m) AS expected_m,
        -- The LRBG of a recording that starts under way is known to within the antenna's 17 m from the front end.
        p.passage_id IS NULL AND p.sequence = l.outset_sequence AND f.passage_id IS NOT NULL AND f.blind_m = p.blind_m AS from_outset,
        if(from_outset, f.location_m - p.location_m, f.distance_m - p.distance_m) AS measured_m,
        abs(f.doubt_m - p.doubt_m) + if(from_outset, 17, 0) AS doubt_m
    FROM chained AS c
    JOIN (
        SELECT l.*, o.origin_row, CASE WHEN j.first_mode IN ('FS', 'OS', 'LS', 'AD') THEN j.first_sequence END AS outset_sequence
        FROM lists AS l
        JOIN journeys AS j USING (journey_id)
        LEFT JOIN origins AS o USING (packet_row)
    ) AS l USING (packet_row)
    JOIN linking_entries AS e ON e.rowid = c.entry_row
    LEFT JOIN group_references AS f ON f.rowid = c.found_row
    LEFT JOIN group_references AS p ON p.rowid = coalesce(c.previous_row, l.origin_row)
    WHERE c.in_time OR coalesce(expected_m >= l.received_m AND expected_m < l.until_m, true)
)

-- Of several announcements for one occasion, the latest counts.
SELECT * EXCLUDE (id, occasion, from_outset)
FROM held
WHERE id IN (SELECT min(id) FROM held GROUP BY journey_id, leg, nid_c, nid_bg, occasion)
