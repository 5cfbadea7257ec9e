/*
description = """The records whose effect outlasts a journey, such as the one that gave the national values in force \
at its end. Later journeys are judged with them, however long ago they were written."""
stored = true

[columns]
journey_id = "The journey at whose end the record still counts."
nid_engine = "The on-board unit."
record_id = "The record."
position = "The packet of it that counts. NULL for a telegram whose header counts."
event_time = "When it was written."
*/
WITH given AS (
    SELECT nid_engine, sequence, message_id, position, event_time FROM messages JOIN packet_3 USING (message_id)
)

SELECT j.journey_id, j.nid_engine, g.message_id AS record_id, g.position, g.event_time
FROM journeys AS j
ASOF JOIN given AS g ON g.nid_engine = j.nid_engine AND g.sequence <= j.last_sequence
