/*
description = """For each record that adds to one of the on-board's stores, how many items that store can then hold at \
most. Only where this is too many need onboard_items be counted."""

[columns]
given = "Items that this record adds."
most = "Items given since a packet last replaced everything ahead of the train."
*/
WITH arrivals AS (
    SELECT
        journey_id, store, record_id, sequence, received_m, system_version LIKE '1.%' AS version_1, elements AS given,
        coalesce(from_m <= received_m, false) AS renews, origin_m IS NOT NULL AS placed
    FROM track_updates
    WHERE store NOT IN ('traction', 'current')
    UNION ALL
    SELECT journey_id, 'section', record_id, sequence, received_m, NULL, sections, NOT infill, start_m IS NOT NULL
    FROM movement_authorities
    UNION ALL
    SELECT p.journey_id, 'linking', p.record_id, p.sequence, p.distance_m, NULL, l.n_iter + 1, NOT p.infill, p.origin_m IS NOT NULL
    FROM received_packets AS p
    JOIN packet_5 AS l USING (message_id, position)
    WHERE p.nid_packet = 5 AND p.accepted
    UNION ALL
    SELECT journey_id, store, record_id, sequence, min(received_m), NULL, count(*), false, bool_and(end_m IS NOT NULL)
    FROM onboard_singles
    GROUP BY journey_id, store, record_id, sequence
),

totals AS (
    SELECT
        *, sum(given::DOUBLE) OVER (ROWS UNBOUNDED PRECEDING) AS total,
        journey_id IS DISTINCT FROM lag(journey_id) OVER () OR store <> lag(store) OVER () AS opens
    FROM (SELECT * FROM arrivals ORDER BY journey_id, store, sequence, renews DESC, given)
)

SELECT
    journey_id, store, record_id, sequence, received_m, version_1, given,
    total - last_value(CASE WHEN opens OR renews THEN total - given END IGNORE NULLS) OVER so_far AS most,
    last_value(CASE WHEN NOT placed THEN false WHEN opens OR renews THEN true END IGNORE NULLS) OVER so_far AS placed
FROM totals
WINDOW so_far AS (ROWS UNBOUNDED PRECEDING)
QUALIFY given > 0
