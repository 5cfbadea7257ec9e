/*
description = """Each balise or radio error that a train recorded (JRU messages 12 and 13), or reported to an RBC \
(packet 4) without a record of its own just before."""
*/
WITH recorded AS (
    SELECT record_id, m_error, m_error_name, nid_c, nullif(nid_errorbg, 16383) AS nid_bg, NULL AS nid_rbc, false AS radio FROM jru_12
    UNION ALL
    SELECT record_id, m_error, m_error_name, nid_c, NULL, nid_rbc, true FROM jru_13
),

errors AS (
    FROM recorded
    UNION ALL BY NAME
    SELECT t.record_id, p.m_error, p.m_error_name, p.m_error BETWEEN 3 AND 5 AS radio, true AS sent
    FROM train_packet_4 AS p
    JOIN radio_traffic AS t ON t.record_id = p.message_id
    WHERE p.m_error <= 5 OR p.m_error_name LIKE 'Double%'
),

placed AS (
    SELECT
        record_id, journey_id, event_time, source, lrbg_nid_c, lrbg_nid_bg, m_error, m_error_name AS error, nid_c, nid_bg,
        nid_rbc, radio, sent
    FROM journey_records
    JOIN errors USING (record_id)
)

SELECT * EXCLUDE (sent)
FROM placed AS e
WHERE sent IS NULL OR NOT EXISTS (
    FROM placed AS own
    WHERE own.sent IS NULL AND own.journey_id = e.journey_id AND own.m_error = e.m_error
        AND own.event_time BETWEEN e.event_time - INTERVAL 10 MINUTE AND e.event_time + INTERVAL 5 SECOND
)
