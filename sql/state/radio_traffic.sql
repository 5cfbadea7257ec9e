/*
description = """Each message between train and RBC once, with its session: as the JRU has it, and as the RBC's log has \
it where the JRU is silent or records no radio. Its rows are in the order of events within a journey and RBC."""

[columns]
session_id = "The record of message 155 or 38, or of the journey's first message with that RBC."
*/
WITH heard AS (
    SELECT DISTINCT journey_id FROM radio_copies WHERE from_jru
),

unmatched AS (
    SELECT * FROM radio_copies WHERE NOT from_jru AND record_id NOT IN (SELECT rbc_record_id FROM radio_pairs)
),

-- What only the RBC logged while the JRU was recording radio traffic never reached the train.
unheard AS (
    SELECT u.record_id
    FROM (SELECT * FROM unmatched WHERE jru_covers AND journey_id IN (SELECT journey_id FROM heard)) AS u
    ASOF JOIN recorded_stretches AS r ON r.nid_engine = u.nid_engine AND r.started_at <= u.event_time
    WHERE u.event_time <= r.ended_at
),

taken AS (
    SELECT * EXCLUDE (digest, jru_covers) FROM radio_copies WHERE from_jru
    UNION ALL
    SELECT * EXCLUDE (digest, jru_covers) FROM unmatched ANTI JOIN unheard USING (record_id)
    ORDER BY journey_id, rbc, sequence
),

-- Message 38 is the RBC's initiation up to version 2.1, and its answer to message 159 since.
marked AS (
    SELECT
        *,
        nid_message = 155 OR coalesce(journey_id <> lag(journey_id) OVER () OR rbc <> lag(rbc) OVER (), true)
            OR (nid_message = 38 AND (lag(nid_message) OVER () IN (39, 156)
                OR event_time > lag(event_time) OVER () + INTERVAL 5 MINUTE)) AS opens
    FROM taken
)

SELECT
    * EXCLUDE (opens),
    last_value(CASE WHEN opens THEN record_id END IGNORE NULLS) OVER (ROWS UNBOUNDED PRECEDING) AS session_id
FROM marked
