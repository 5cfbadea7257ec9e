/*
description = """Each radio message of a journey that both the JRU and an RBC's log cover, with its record in each. \
Two records match if they hold the same bits, for the same engine and RBC, at most 5 minutes apart. They are \
matched when asked for, so name an engine."""
view = true
public = true

[columns]
jru_record_id = "The JRU's record. NULL if it has none."
rbc_record_id = "The line of the RBC's log. NULL if it has none."
event_time = "The JRU's time, or the RBC's if only the log has the message."
nid_c = "Country or region of the RBC."
nid_rbc = "The RBC."
nid_message = "The radio message."
direction = "'to_train' or 'from_train'."
outcome = "'matched'; 'lost' if one source lacks it though it was recording; 'unknown' if it may not have been."
difference_s = "The RBC's time less the JRU's: the clock offset, plus or minus the time in transit."
*/
SELECT
    journey_id, nid_engine, jru_record_id, rbc_record_id, event_time, nid_c, nid_rbc, nid_message,
    if(to_train, 'to_train', 'from_train') AS direction, 'matched' AS outcome, difference_ms / 1000 AS difference_s
FROM radio_pairs
QUALIFY row_number() OVER (PARTITION BY nid_engine, rbc_record_id ORDER BY abs(difference_ms), jru_sequence) = 1
UNION ALL
SELECT
    journey_id, nid_engine, CASE WHEN source = 'jru' THEN record_id END, CASE WHEN source = 'rbc' THEN record_id END,
    event_time, nid_c, nid_rbc, nid_message, direction, outcome, NULL
FROM unmatched_messages
