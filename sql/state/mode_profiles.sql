/*
description = "Each area of a mode profile (packet 80) that a train took."
needs = "track_updates WHERE store = 'mode profile'"
view = true
public = true

[columns]
mode = "'OS', 'SH' or 'LS'."
v_mamode_kmh = "The speed in that mode. NULL where the national value applies."
*/
SELECT
    journey_id, nid_engine, leg, record_id, sequence, event_time, received_m,
    sender, nid_c, nid_bg, nid_rbc, ref_nid_c, ref_nid_bg, ref_direction,
    infill, offset_m, length_m, start_m, end_m, round(nullif(kept_m, 'infinity'::DOUBLE), 2) AS kept_to_m,
    end_sequence, ended_at,
    ['OS', 'SH', 'LS'][code + 1] AS mode, value AS v_mamode_kmh
FROM track_description
WHERE store = 'mode profile'
