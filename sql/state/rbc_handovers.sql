/*
description = "Each RBC border that a train passed under an RBC transition order (026 3.15.1), with both sessions."
needs = "packet_131"

[columns]
record_id = "The first record beyond the border."
order_record_id = "The first of the orders for this border."
established_at = "When the session with the accepting RBC was established; NULL if not by 5 minutes after the border."
*/
WITH orders AS (
    SELECT
        o.*, p.nid_c AS to_nid_c, p.nid_rbc AS to_nid_rbc,
        -- The order is repeated on the way, and once more by the group at the border.
        coalesce((p.nid_c, p.nid_rbc) <> lag((p.nid_c, p.nid_rbc)) OVER leg, true) AS opens
    FROM ordered_places AS o
    JOIN packet_131 AS p ON p.message_id = o.record_id AND p.position = o.position
    WHERE o.nid_packet = 131 AND o.applies AND p.nid_rbc <> 16383 AND coalesce(o.level IN ('2', '3'), true)
    WINDOW leg AS (PARTITION BY o.journey_id, o.leg ORDER BY o.sequence, o.position)
),

numbered AS (
    SELECT *, count(*) FILTER (opens) OVER (PARTITION BY journey_id ORDER BY sequence, position) AS border FROM orders
),

borders AS (
    SELECT
        journey_id, to_nid_c, to_nid_rbc, arg_min(reached_id, reached_sequence) AS record_id,
        arg_min(record_id, sequence) AS order_record_id, min(sequence) AS order_sequence, min(event_time) AS announced_at
    FROM numbered
    GROUP BY journey_id, border, to_nid_c, to_nid_rbc
),

passed AS (
    SELECT r.*, b.* EXCLUDE (journey_id, record_id) FROM borders AS b JOIN journey_records AS r USING (record_id)
),

-- A session with no recorded end is kept for 5 minutes without a connection (026 3.5.4.2.1).
sessions AS (
    SELECT
        p.record_id, p.order_record_id, (s.nid_c, s.nid_rbc) = (p.to_nid_c, p.to_nid_rbc) AS accepting,
        s.nid_c, s.nid_rbc, s.sequence, s.established_at, s.ended_at >= p.event_time OR s.closed_by IS NULL AS open,
        s.sequence < p.sequence AS earlier
    FROM passed AS p
    JOIN radio_sessions AS s ON s.journey_id = p.journey_id AND s.nid_rbc IS NOT NULL
    WHERE s.established_at <= p.event_time + INTERVAL 5 MINUTE AND s.ended_at >= p.event_time - INTERVAL 5 MINUTE
),

partners AS (
    SELECT
        record_id, order_record_id,
        min(established_at) FILTER (accepting AND open) AS established_at,
        arg_max(nid_c, sequence) FILTER (earlier AND NOT accepting) AS from_nid_c,
        arg_max(nid_rbc, sequence) FILTER (earlier AND NOT accepting) AS from_nid_rbc
    FROM sessions
    GROUP BY ALL
)

SELECT * FROM passed LEFT JOIN partners USING (record_id, order_record_id)
