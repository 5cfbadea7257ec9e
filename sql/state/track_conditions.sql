/*
description = "Each track condition (packets 39, 40, 67, 68, 69, 206, 239) that a train took, repetitions included."
public = true

[columns]
journey_id = "The journey."
nid_engine = "The on-board unit."
leg = "Counts the journey's changes of running direction."
record_id = "The record of the message that gave it."
sequence = "That record's place in the engine's order of events."
event_time = "When it was received."
received_m = "Distance run when it was received."
sender = "'balise', 'loop', 'rbc' or 'riu'."
nid_c = "Country or region of the sender."
nid_bg = "The sending balise group."
nid_rbc = "The sending RBC or infill unit."
ref_nid_c = "Country or region of the reference group."
ref_nid_bg = "The group that the distances count from: the sender, the LRBG of a radio message, or the group that infill names."
ref_direction = "The direction of that group in which they count: 1 nominal, 0 reverse, NULL unknown."
infill = "Given as infill."
length_m = "Its length. NULL if it has no end."
offset_m = "Metres from the reference group to its start, D_REF included. The same for every train."
start_m = "Its start on the journey's axis. NULL if the reference group or the running direction is unknown."
end_m = "Its end on the axis."
kept_to_m = "How far it stayed valid after all later packets; start_m if they replaced all of it, NULL if without end."
end_sequence = "Sequence of the record that replaced or cleared it. NULL if none did in this journey."
ended_at = "The time of that record."
kind = "Such as 'radio hole', 'lower pantograph', 'main switch off', 'traction change' or 'platform'."
nid_packet = "The packet that gave it."
system_version = "The version of its message."
basis_m = "Location of the group passed that start_m rests on."
*/
SELECT
    journey_id, nid_engine, leg, record_id, sequence, event_time, received_m,
    sender, nid_c, nid_bg, nid_rbc, ref_nid_c, ref_nid_bg, ref_direction,
    infill, offset_m, length_m, start_m, end_m, round(nullif(kept_m, 'infinity'::DOUBLE), 2) AS kept_to_m,
    end_sequence, ended_at,
    CASE
        WHEN store IN ('traction', 'current') THEN store || ' change'
        WHEN store <> 'condition' THEN store
        -- In version 1 the first three values of packet 68 are all non stopping areas (026 6.5.1.5).
        WHEN nid_packet = 68 AND system_version LIKE '1.%' AND code < 3 THEN 'non stopping area'
        ELSE coalesce([
            'non stopping area', 'tunnel stopping area', 'sound horn', 'lower pantograph', 'radio hole', 'air tightness',
            'no regenerative brake', 'no eddy current service brake', 'no magnetic shoe brake', 'main switch off',
            'no eddy current emergency brake'
        ][code + 1], 'spare')
    END AS kind,
    nid_packet, system_version, basis_m
FROM track_description
WHERE store IN ('condition', 'traction', 'current', 'big metal mass', 'platform')
