/*
description = "As onboard_items, for what comes one to a packet: TSRs, level crossings and virtual balise covers."
*/
WITH covers AS (
    SELECT p.journey_id, p.record_id, p.sequence, p.distance_m, 'trackside cover' AS store, c.nid_c, c.nid_vbcmk, c.q_vbco = 1 AS laid
    FROM received_packets AS p
    JOIN packet_6 AS c USING (message_id, position)
    WHERE p.accepted
    UNION ALL
    SELECT r.journey_id, record_id, r.sequence, r.distance_m, 'driver cover', c.nid_c, c.nid_vbcmk, c.laid
    FROM (
        SELECT record_id, nid_c, nid_vbcmk, true AS laid FROM jru_28
        UNION ALL SELECT record_id, nid_c, nid_vbcmk, false FROM jru_29
    ) AS c
    JOIN axis_events AS r USING (record_id)
)

SELECT journey_id, 'tsr' AS store, record_id, sequence, received_m, end_sequence, end_m FROM tsrs WHERE nid_tsr < 255
UNION ALL
SELECT journey_id, 'tsr', record_id, sequence, received_m, end_sequence, end_m
FROM tsrs
WHERE (nid_tsr < 255) IS NOT TRUE
-- The repetition of a TSR that cannot be replaced is taken to be recognised as such.
QUALIFY row_number() OVER (PARTITION BY journey_id, leg, nid_tsr, v_tsr_kmh, round(end_m / 100) ORDER BY sequence) = 1
UNION ALL
SELECT
    p.journey_id, 'level crossing', p.record_id, p.sequence, p.distance_m,
    least(p.cleared_sequence, lead(p.sequence) OVER (PARTITION BY p.journey_id, x.nid_lx ORDER BY p.sequence, p.position)),
    p.origin_m + x.d_lx_m + x.l_lx_m
FROM received_packets AS p
JOIN packet_88 AS x USING (message_id, position)
WHERE p.accepted
UNION ALL
SELECT
    journey_id, store, record_id, sequence, distance_m,
    lead(sequence) OVER (PARTITION BY journey_id, nid_c, nid_vbcmk ORDER BY sequence, laid), 'infinity'::DOUBLE
FROM covers
QUALIFY laid
