/*
description = """Each balise group announced by linking (packet 5), and what became of it. An announcement that was \
replaced before the train got there is left out."""
needs = "packet_5"
stored = true

[columns]
record_id = "The record of the message that gave it."
event_time = "When it was received."
nid_rbc = "The sending RBC or infill unit."
ref_nid_bg = "The group that the distances count from."
ref_direction = "The direction of that group in which they count: 1 nominal, 0 reverse."
offset_m = "Metres from the reference group to the announced one. The same for every train."
nid_c = "Country or region of the announced group."
nid_bg = "The announced group."
direction = "How it is to be passed: 1 nominal, 0 reverse."
accuracy_m = "Q_LOCACC."
reaction = "What the train does if it misses the group: 'trip', 'service brake' or 'none'."
expected_m = "Its place on the axis, reckoned from the last group found before it."
outcome = "'found', 'missed', 'not reached', or 'unknown' where no JRU recorded that stretch."
outcome_record_id = "Without a passage: the record that names it as the LRBG, or the first one well beyond where it should have been."
passage_id = "The passage, if its telegrams were recorded."
previous_nid_c = "Country or region of the last group found before it."
previous_nid_bg = "The last group found before it."
previous_accuracy_m = "Q_LOCACC of that group, or 0 if it is the reference group."
linked_m = "The distance between the two, as announced."
measured_m = "The same distance as the train measured it. NULL unless both passages were recorded, or the recording starts between them."
doubt_m = "By how much bridging between records may have falsified measured_m."
*/
-- Twice the odometry's tolerance (5 m + 5 %), so that a train that stops short of a group has not missed it.
WITH awaited AS NOT MATERIALIZED (
    SELECT *, expected_m + accuracy_m + 10 + abs(coalesce(linked_m, offset_m)) / 10 AS given_up_m
    FROM linking_outcomes
),

overdue AS (
    SELECT w.packet_row, w.entry, w.journey_id, w.leg, w.given_up_m
    FROM awaited AS w
    JOIN journeys AS j USING (journey_id)
    WHERE w.found_record_id IS NULL AND w.given_up_m <= j.distance_m
),

fixes AS (
    SELECT journey_id, leg, distance_m, arg_min(record_id, sequence) AS record_id, min(blind_m) AS blind_m
    FROM journey_axis
    SEMI JOIN overdue USING (journey_id, leg)
    GROUP BY ALL
),

beyond AS (
    SELECT o.packet_row, o.entry, f.record_id AS beyond_id, f.blind_m
    FROM overdue AS o
    ASOF JOIN fixes AS f ON f.journey_id = o.journey_id AND f.leg = o.leg AND f.distance_m >= o.given_up_m
)

SELECT
    w.journey_id, nid_engine, w.leg, record_id, sequence, event_time, sender, nid_rbc,
    ref_nid_c, ref_nid_bg, ref_direction, offset_m, w.nid_c, w.nid_bg, direction, accuracy_m,
    ['trip', 'service brake', 'none'][reaction + 1] AS reaction,
    round(expected_m, 2) AS expected_m,
    CASE
        WHEN found_record_id IS NOT NULL THEN 'found'
        WHEN expected_m IS NULL THEN 'unknown'
        WHEN beyond_id IS NULL THEN 'not reached'
        WHEN b.blind_m = previous_blind_m THEN 'missed'
        ELSE 'unknown'
    END AS outcome,
    CASE WHEN w.passage_id IS NULL THEN coalesce(found_record_id, beyond_id) END AS outcome_record_id, w.passage_id,
    previous_nid_c, previous_nid_bg, previous_accuracy_m,
    round(linked_m, 2) AS linked_m, round(measured_m, 2) AS measured_m, round(w.doubt_m, 2) AS doubt_m
FROM awaited AS w
JOIN (SELECT rowid AS packet_row, * FROM received_packets WHERE nid_packet = 5) USING (packet_row)
LEFT JOIN beyond AS b USING (packet_row, entry)
ORDER BY nid_engine, sequence, offset_m
