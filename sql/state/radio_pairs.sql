/*
description = """Each JRU record and line of an RBC's log that hold the same bits at most 5 minutes apart. \
T_TRAIN makes every message unique, so a record normally has one partner; radio_matches picks the nearest."""
needs = "messages WHERE source = 'rbc'"
public = true

[columns]
journey_id = "The journey of the JRU's record."
jru_record_id = "The JRU's record."
rbc_record_id = "The line of the RBC's log."
event_time = "The JRU's time."
nid_c = "Country or region of the RBC."
nid_rbc = "The RBC."
nid_message = "The radio message."
to_train = "Sent by the RBC."
jru_rbc = "The RBC as the JRU names it, as in radio_copies."
logged_rbc = "The RBC as the log names it."
jru_sequence = "The place of the JRU's record in the engine's order of events."
logged_sequence = "The same for the line."
difference_ms = "The RBC's time less the JRU's."
*/
WITH logged AS NOT MATERIALIZED (
    SELECT record_id, nid_engine, rbc, digest, sequence, epoch_ms(event_time) AS ms FROM radio_copies WHERE NOT from_jru
),

-- Listing a line under each hour that its partner may be in keeps the join linear where T_TRAIN is stuck.
listed AS (
    SELECT *, (ms - 300000) // 3600000 AS hour FROM logged
    UNION ALL
    SELECT *, (ms + 300000) // 3600000 FROM logged WHERE (ms + 300000) // 3600000 <> (ms - 300000) // 3600000
),

hours AS (
    SELECT
        journey_id, nid_engine, first_sequence, last_sequence,
        unnest(generate_series(epoch_ms(started_at) // 3600000, epoch_ms(ended_at) // 3600000)) AS hour
    FROM journeys
)

SELECT
    h.journey_id, j.nid_engine, j.record_id AS jru_record_id, l.record_id AS rbc_record_id, j.event_time,
    j.nid_c, j.nid_rbc, j.nid_message, j.to_train,
    j.rbc AS jru_rbc, l.rbc AS logged_rbc, j.sequence AS jru_sequence, l.sequence AS logged_sequence,
    l.ms - epoch_ms(j.event_time) AS difference_ms
FROM radio_copies AS j
JOIN listed AS l ON l.nid_engine = j.nid_engine AND l.digest = j.digest AND l.hour = epoch_ms(j.event_time) // 3600000
JOIN hours AS h
    ON h.nid_engine = j.nid_engine AND h.hour = epoch_ms(j.event_time) // 3600000
    AND j.sequence BETWEEN h.first_sequence AND h.last_sequence
WHERE j.from_jru AND abs(difference_ms) <= 300000 AND l.rbc IN (j.rbc, -1)
