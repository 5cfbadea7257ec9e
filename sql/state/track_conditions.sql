/*
description = "Each track condition (packets 39, 40, 67, 68, 69, 206, 239) that a train took, repetitions included."
needs = "track_updates WHERE store NOT IN ('speed', 'gradient', 'mode profile')"
public = true

[columns]
kind = "Such as 'radio hole', 'lower pantograph', 'main switch off', 'traction change' or 'platform'."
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
