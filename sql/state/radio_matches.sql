/*
description = """Each radio message of a journey that both the JRU and an RBC's log cover, with its record in each. \
Two records match if they hold the same bits, for the same engine and RBC, at most 5 minutes apart beyond the \
offset in clock_offsets. They are matched when asked for, so name an engine."""
view = true
public = true

[columns]
jru_record_id = "The JRU's record. NULL if it has none."
rbc_record_id = "The line of the RBC's log. NULL if it has none."
event_time = "The JRU's time, or that of unmatched_messages if only the log has the message."
nid_c = "Country or region of the RBC."
nid_rbc = "The RBC."
nid_message = "The radio message."
direction = "'to_train' or 'from_train'."
outcome = "'matched'; 'lost' if one source lacks it though it was recording; 'unknown' if it may not have been."
difference_s = "The RBC's time less the JRU's: the clock offset, plus or minus the time in transit."
*/
WITH far_off AS (
    SELECT
        journey_id, nid_engine, o.nid_c, o.nid_rbc, j.first_sequence, j.last_sequence,
        (o.offset_s * 1000)::BIGINT AS offset_ms
    FROM clock_offsets AS o
    JOIN journeys AS j USING (nid_engine, journey_id)
    WHERE abs(o.offset_s) > 240
),

-- The stored lines keep their log's time, so radio_pairs lacks these.
far_pairs AS (
    SELECT
        f.journey_id, j.nid_engine, j.record_id AS jru_record_id, l.record_id AS rbc_record_id, j.event_time,
        j.nid_c, j.nid_rbc, j.nid_message, j.to_train, j.sequence AS jru_sequence,
        epoch_ms(l.event_time) - epoch_ms(j.event_time) AS difference_ms, abs(difference_ms - f.offset_ms) AS apart_ms
    FROM far_off AS f
    JOIN radio_copies AS j
        ON j.nid_engine = f.nid_engine AND j.nid_c = f.nid_c AND j.nid_rbc = f.nid_rbc
        AND j.sequence BETWEEN f.first_sequence AND f.last_sequence
    JOIN radio_copies AS l ON l.nid_engine = j.nid_engine AND l.digest = j.digest
    WHERE j.from_jru AND NOT l.from_jru AND l.rbc IN (j.rbc, -1) AND apart_ms <= 300000
),

pairs AS (
    SELECT *, abs(difference_ms) AS apart_ms FROM radio_pairs
    UNION ALL BY NAME
    FROM far_pairs
)

SELECT
    journey_id, nid_engine, jru_record_id, rbc_record_id, event_time, nid_c, nid_rbc, nid_message,
    if(to_train, 'to_train', 'from_train') AS direction, 'matched' AS outcome, difference_ms / 1000 AS difference_s
FROM pairs
QUALIFY row_number() OVER (PARTITION BY nid_engine, rbc_record_id ORDER BY apart_ms, jru_sequence) = 1
UNION ALL
SELECT
    journey_id, nid_engine, CASE WHEN source = 'jru' THEN record_id END, CASE WHEN source = 'rbc' THEN record_id END,
    event_time, nid_c, nid_rbc, nid_message, direction, outcome, NULL
FROM unmatched_messages
