/*
description = """Each accepted packet of track_elements, with the place from which it replaces what its store held \
(026 3.7.3.1, 3.8.5.1), and what the packets after it replace."""
*/
WITH updates AS (
    SELECT
        p.*, e.store,
        CASE
            WHEN e.store IN ('traction', 'current') OR (e.store = 'mode profile' AND NOT p.infill) THEN '-infinity'::DOUBLE
            WHEN e.store = 'mode profile' THEN p.origin_m
            ELSE round(p.origin_m + e.offset_m, 2)
        END AS from_m
    FROM received_packets AS p
    JOIN track_elements AS e USING (message_id, position)
    WHERE p.accepted AND e.entry = 1
    -- Packets 206 and 239 stand in for the 68 and 39 beside them (026 6.6.3.2).
    QUALIFY p.nid_packet NOT IN (39, 68)
        OR max(p.nid_packet) OVER (PARTITION BY coalesce(p.passage_id, p.message_id), e.store, p.infill) = p.nid_packet
)

SELECT
    *,
    row_number() OVER store AS turn,
    lead(from_m) OVER store AS next_from_m,
    lead(sequence) OVER store AS next_sequence,
    lead(event_time) OVER store AS next_at,
    min(from_m) OVER (store ROWS BETWEEN 1 FOLLOWING AND UNBOUNDED FOLLOWING) AS later_from_m
FROM updates
WINDOW store AS (PARTITION BY journey_id, cleared_sequence, store ORDER BY sequence, position)
