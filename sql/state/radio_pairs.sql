/*
description = """Each JRU record and line of an RBC's log that hold the same bits at most 5 minutes apart. \
T_TRAIN makes every message unique, so a record normally has one partner."""
*/
-- Listing a line under each slot that its partner may be in keeps the join linear where T_TRAIN is stuck.
WITH logged AS (
    SELECT
        record_id, nid_engine, rbc, digest, sequence, event_time,
        unnest(list_distinct([(epoch_ms(event_time) - 300000) // 3600000, (epoch_ms(event_time) + 300000) // 3600000])) AS slot
    FROM radio_copies
    WHERE NOT from_jru
)

SELECT
    j.journey_id, j.nid_engine, j.record_id AS jru_record_id, l.record_id AS rbc_record_id, j.event_time,
    j.nid_c, j.nid_rbc, j.nid_message, j.to_train,
    j.rbc AS jru_rbc, l.rbc AS logged_rbc, j.sequence AS jru_sequence, l.sequence AS logged_sequence,
    epoch_ms(l.event_time) - epoch_ms(j.event_time) AS difference_ms
FROM radio_copies AS j
JOIN logged AS l ON l.nid_engine = j.nid_engine AND l.digest = j.digest AND l.slot = epoch_ms(j.event_time) // 3600000
WHERE j.from_jru AND abs(difference_ms) <= 300000 AND l.rbc IN (j.rbc, -1)
