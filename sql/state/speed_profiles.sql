/*
description = "Each section of a static speed profile (packet 27) that a train took. Category speeds are in packet_27."
view = true
public = true

[columns]
v_static_kmh = "The basic speed."
train_length_delay = "An increase after it waits for the rear of the train."
*/
SELECT
    journey_id, nid_engine, leg, record_id, sequence, event_time, received_m,
    sender, nid_c, nid_bg, nid_rbc, ref_nid_c, ref_nid_bg, ref_direction,
    infill, offset_m, length_m, start_m, end_m, round(nullif(kept_m, 'infinity'::DOUBLE), 2) AS kept_to_m,
    end_sequence, ended_at,
    value AS v_static_kmh, code = 0 AS train_length_delay
FROM track_description
WHERE store = 'speed'
