/*
description = "Each radio message that only one source has, in a journey that both the JRU and an RBC's log cover."
needs = "radio_strays"
stored = true

[columns]
record_id = "The message's only record."
source = "Where that is: 'jru' or 'rbc'."
event_time = "Its time, by that source's clock; by the train's if the log's is 10 s or more off."
nid_c = "Country or region of the RBC."
nid_rbc = "The RBC."
nid_message = "The radio message."
direction = "'to_train' or 'from_train'."
outcome = "'lost' if the other source lacks it though it was recording; 'unknown' if it may not have been."
*/
SELECT
    journey_id, nid_engine, record_id, if(from_jru, 'jru', 'rbc') AS source, event_time, nid_c, nid_rbc, nid_message,
    if(to_train, 'to_train', 'from_train') AS direction, if(lost, 'lost', 'unknown') AS outcome
FROM radio_strays
