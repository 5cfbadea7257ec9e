/*
description = """The records whose effect outlasts a journey: those behind the national values, the radio network and the \
virtual balise covers in force at its end. Later journeys are judged with them, however long ago they were written."""
stored = true

[columns]
journey_id = "The journey at whose end the record still counts."
record_id = "The record."
position = "The packet of it that counts. NULL where the record counts as such."
event_time = "When it was written."
*/
WITH remembered AS (
    SELECT journey_id, nid_engine, record_id, position, event_time FROM national_values_held
    UNION
    SELECT journey_id, nid_engine, record_id, position, event_time FROM covers_held
    UNION
    SELECT j.journey_id, j.nid_engine, n.record_id, n.position, n.event_time
    FROM journeys AS j
    ASOF JOIN network_orders AS n ON n.nid_engine = j.nid_engine AND n.sequence <= j.last_sequence
)

SELECT * FROM remembered WHERE record_id IS NOT NULL
