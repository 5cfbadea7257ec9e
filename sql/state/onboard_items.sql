/*
description = """Each element of a list that takes up a place in one of the on-board's stores (040 4.3.2.1.1): from \
which record, until which, and where on the axis the train is done with it."""
view = true
*/
-- An MA or a linking list replaces its predecessor whole. Only infill can make them outgrow one packet.
WITH lists AS (
    SELECT
        journey_id, message_id, position, sequence, origin_m, if(nid_packet = 5, 'linking', 'section') AS store,
        least(cleared_sequence, min(CASE WHEN NOT infill THEN sequence END) OVER later) AS end_sequence,
        min(CASE WHEN infill THEN sequence END) OVER later AS infill_sequence,
        first_value(CASE WHEN infill THEN origin_m END IGNORE NULLS) OVER later AS infill_origin_m
    FROM received_packets
    WHERE nid_packet IN (5, 12) AND accepted AND journey_id IN (SELECT journey_id FROM received_packets WHERE infill)
    WINDOW later AS (
        PARTITION BY journey_id, nid_packet ORDER BY sequence, position ROWS BETWEEN 1 FOLLOWING AND UNBOUNDED FOLLOWING
    )
),

entries AS (
    SELECT message_id, position, offset_m FROM linking_entries
    UNION ALL
    SELECT message_id, position, unnest([list_sum([s.l_section_m FOR s IN sections[:i]]) FOR i IN range(1, len(sections) + 1)])
    FROM packet_12
    SEMI JOIN lists USING (message_id, position)
)

SELECT
    journey_id, store, sequence, end_sequence,
    CASE WHEN kept_m > start_m THEN kept_m WHEN start_m IS NOT NULL THEN coalesce(end_m, 'infinity'::DOUBLE) END AS end_m
FROM track_description
UNION ALL
SELECT
    l.journey_id, l.store, l.sequence,
    least(l.end_sequence, CASE WHEN l.origin_m + e.offset_m > l.infill_origin_m + 1 THEN l.infill_sequence END),
    l.origin_m + e.offset_m
FROM lists AS l
JOIN entries AS e USING (message_id, position)
