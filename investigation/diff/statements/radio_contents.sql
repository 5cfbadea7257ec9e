-- Each distinct message with which an RBC described the line, and when each journey first got it.
WITH sent AS (
    SELECT
        message_id, nid_engine, event_time,
        -- Without T_TRAIN and M_ACK, which are bits 18 to 50 (SUBSET-026 8.4.4.6.1).
        hash(nid_c, nid_rbc, nid_message, language, ('0x' || hex(payload[7:7]))::INTEGER & 31, payload[8:]) AS digest
    FROM messages
    WHERE medium = 'radio' AND nid_message IN (3, 24, 33) AND l_message > 10 AND octet_length(payload) > 10
        AND event_time >= $before_start AND event_time < $after_end
        AND (event_time < $before_end OR event_time >= $after_start)
),

received AS (
    SELECT
        s.digest, coalesce(j.journey_id, s.message_id) AS passage, min(s.event_time) AS event_time,
        arg_min(s.message_id, (s.event_time, s.message_id)) AS record
    FROM sent AS s
    ASOF LEFT JOIN journeys AS j ON j.nid_engine = s.nid_engine AND j.started_at <= s.event_time
    GROUP BY s.digest, passage, s.event_time >= $after_start
)

SELECT [min(record)] AS message_ids, list({time: epoch_us(event_time), passage: passage, record: record}) AS sightings
FROM received
GROUP BY digest
ORDER BY message_ids
