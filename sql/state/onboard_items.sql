/*
description = """Everything that takes up a place in one of the on-board's stores (040 4.3.2.1.1): from which record, \
until which, and where on the axis the train is done with it."""
*/
-- An MA or a linking list replaces its predecessor whole. Only infill can make them outgrow one packet.
WITH lists AS (
    SELECT
        *, if(nid_packet = 5, 'linking', 'section') AS store,
        least(cleared_sequence, min(sequence) FILTER (NOT infill) OVER later) AS end_sequence,
        first_value(CASE WHEN infill THEN {sequence: sequence, origin_m: origin_m} END IGNORE NULLS) OVER later AS extension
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
),

covers AS (
    SELECT p.journey_id, p.record_id, p.sequence, p.distance_m, 'trackside cover' AS store, c.nid_c, c.nid_vbcmk, c.q_vbco = 1 AS laid
    FROM received_packets AS p
    JOIN packet_6 AS c USING (message_id, position)
    WHERE p.applies
    UNION ALL
    SELECT r.journey_id, record_id, r.sequence, r.distance_m, 'driver cover', c.nid_c, c.nid_vbcmk, c.laid
    FROM (
        SELECT record_id, nid_c, nid_vbcmk, true AS laid FROM jru_28
        UNION ALL SELECT record_id, nid_c, nid_vbcmk, false FROM jru_29
    ) AS c
    JOIN journey_axis AS r USING (record_id)
)

SELECT
    journey_id, store, record_id, sequence, received_m, system_version, end_sequence,
    CASE WHEN kept_m > start_m THEN kept_m ELSE coalesce(end_m, 'infinity'::DOUBLE) END AS end_m,
    start_m IS NOT NULL AS placed
FROM track_description
WHERE store NOT IN ('traction', 'current')
UNION ALL
SELECT journey_id, 'tsr', record_id, sequence, received_m, NULL, end_sequence, end_m, end_m IS NOT NULL
FROM tsrs
-- The repetition of a TSR that cannot be replaced is taken to be recognised as such.
QUALIFY nid_tsr < 255 OR row_number() OVER (PARTITION BY journey_id, leg, nid_tsr, v_tsr_kmh, round(end_m / 100) ORDER BY sequence) = 1
UNION ALL
SELECT
    l.journey_id, l.store, l.record_id, l.sequence, l.distance_m, NULL,
    least(l.end_sequence, CASE WHEN l.origin_m + e.offset_m > l.extension.origin_m + 1 THEN l.extension.sequence END),
    l.origin_m + e.offset_m, l.origin_m IS NOT NULL
FROM lists AS l
JOIN entries AS e USING (message_id, position)
UNION ALL
SELECT
    p.journey_id, 'level crossing', p.record_id, p.sequence, p.distance_m, NULL,
    least(p.cleared_sequence, lead(p.sequence) OVER (PARTITION BY p.journey_id, x.nid_lx ORDER BY p.sequence, p.position)),
    p.origin_m + x.d_lx_m + x.l_lx_m, p.origin_m IS NOT NULL
FROM received_packets AS p
JOIN packet_88 AS x USING (message_id, position)
WHERE p.accepted
UNION ALL
SELECT
    journey_id, store, record_id, sequence, distance_m, NULL,
    lead(sequence) OVER (PARTITION BY journey_id, nid_c, nid_vbcmk ORDER BY sequence, laid), 'infinity'::DOUBLE, true
FROM covers
QUALIFY laid
