/*
description = "Each section of a gradient profile (packet 21) that a train took."
view = true
public = true

[columns]
gradient_permille = "Positive uphill."
*/
SELECT
    journey_id, nid_engine, leg, record_id, sequence, event_time, received_m,
    sender, nid_c, nid_bg, nid_rbc, ref_nid_c, ref_nid_bg, ref_direction,
    infill, offset_m, length_m, start_m, end_m, round(nullif(kept_m, 'infinity'::DOUBLE), 2) AS kept_to_m,
    end_sequence, ended_at,
    value AS gradient_permille
FROM track_description
WHERE store = 'gradient'
