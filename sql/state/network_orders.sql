/*
description = """Each order to register with a radio network (026 3.5.6): packet 45, or the driver's entry. \
The train keeps the network from one journey to the next."""

[columns]
position = "The packet. NULL for the driver's entry."
network = "NID_MN as digits."
previous_network = "The network before. NULL if no earlier order is recorded."
*/
WITH entries AS (
    SELECT record_id, nid_mn_digits FROM jru_48
    UNION ALL SELECT record_id, nid_mn_digits FROM jru_24
    UNION ALL SELECT record_id, nid_mn_digits FROM jru_2
),

orders AS (
    SELECT
        o.record_id, o.position, o.journey_id, o.nid_engine, o.source, o.leg, o.sequence, o.event_time, o.distance_m,
        o.nid_c, o.nid_bg, o.nid_rbc, p.nid_mn_digits AS network
    FROM border_packets AS o
    JOIN packet_45 AS p ON p.message_id = o.record_id AND p.position = o.position
    WHERE o.applies AND o.accepted
    UNION ALL BY NAME
    SELECT
        record_id, journey_id, nid_engine, source, leg, sequence, event_time, distance_m, nid_mn_digits AS network
    FROM (SELECT * FROM entries WHERE nid_mn_digits IS NOT NULL)
    JOIN axis_events USING (record_id)
),

-- A recorder may fill the field even where the driver entered nothing. Of two orders in one message the last holds.
standing AS (
    SELECT * FROM orders
    WHERE network NOT IN ('', '000000')
    QUALIFY row_number() OVER (PARTITION BY record_id ORDER BY position DESC) = 1
)

SELECT *, lag(network) OVER (PARTITION BY nid_engine ORDER BY sequence) AS previous_network
FROM standing
