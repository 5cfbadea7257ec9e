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
WITH held AS (
    SELECT j.journey_id, j.nid_engine, c.deleted_by, c.deleted_at, unnest([c.main_set, c.braking_set, c.added_set]) AS set_number
    FROM journeys AS j
    ASOF JOIN national_value_changes AS c ON c.nid_engine = j.nid_engine AND c.sequence <= j.last_sequence
    WHERE c.basis <> 'unknown'
),

packets_held AS (
    SELECT
        h.journey_id, h.nid_engine,
        unnest([{record_id: s.record_id, position: s.position, event_time: s.event_time}, s.complement]) AS p
    FROM held AS h
    JOIN national_value_sets AS s USING (set_number)
),

remembered AS (
    SELECT journey_id, nid_engine, unnest(p) FROM packets_held
    UNION
    SELECT journey_id, nid_engine, deleted_by, NULL, deleted_at FROM held
    UNION
    SELECT journey_id, nid_engine, record_id, position, event_time FROM covers_held
    UNION
    SELECT j.journey_id, j.nid_engine, n.record_id, n.position, n.event_time
    FROM journeys AS j
    ASOF JOIN network_orders AS n ON n.nid_engine = j.nid_engine AND n.sequence <= j.last_sequence
)

SELECT * FROM remembered WHERE record_id IS NOT NULL
