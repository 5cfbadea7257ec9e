/*
description = "The messages of radio_traffic that open and close a session or a mission, or carry or acknowledge train data."
needs = "radio_traffic"

[columns]
terminates = "It carries packet 42 with an order to end this session."
*/
WITH orders AS (
    SELECT t.record_id
    FROM packet_42 AS p
    JOIN radio_events AS t ON t.record_id = p.message_id
    WHERE p.q_rbc = 0 AND (p.nid_rbc = 16383 OR t.rbc IN (-1, p.nid_c::INTEGER * 16384 + p.nid_rbc))
)

SELECT
    record_id, journey_id, nid_engine, session_id, sequence, event_time, distance_m, mode, nid_message, rbc, from_jru, recorded_until,
    record_id IN (SELECT record_id FROM orders) AS terminates
FROM radio_events
WHERE nid_message IN (8, 32, 38, 39, 40, 41, 43, 129, 150, 154, 155, 156, 157, 159) OR terminates
