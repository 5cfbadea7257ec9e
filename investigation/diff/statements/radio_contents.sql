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

-- Where a route is cancelled, the MA is cut to suit the moment. The margin is for the odometry between two LRBGs.
shortened AS (
    SELECT record_id
    FROM movement_authorities
    WINDOW held AS (PARTITION BY journey_id, leg ORDER BY sequence)
    QUALIFY lag(end_sequence) OVER held = sequence AND CASE
        WHEN ref_nid_bg = lag(ref_nid_bg) OVER held THEN offset_m + length_m < lag(offset_m + length_m) OVER held
        ELSE eoa_m < lag(eoa_m) OVER held - 10 - abs(basis_m - lag(basis_m) OVER held) / 20
    END
),

received AS (
    SELECT
        s.digest, coalesce(j.journey_id, s.message_id) AS passage, min(s.event_time) AS event_time,
        arg_min(s.message_id, (s.event_time, s.message_id)) AS record
    FROM sent AS s
    ASOF LEFT JOIN journeys AS j ON j.nid_engine = s.nid_engine AND j.started_at <= s.event_time
    GROUP BY s.digest, passage, s.event_time >= $after_start
    HAVING NOT bool_or(s.message_id IN (SELECT record_id FROM shortened))
)

SELECT [min(record)] AS message_ids, list({time: epoch_us(event_time), passage: passage, record: record}) AS sightings
FROM received
GROUP BY digest
ORDER BY message_ids
