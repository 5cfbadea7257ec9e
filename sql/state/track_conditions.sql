/*
description = "Each track condition (packets 39, 40, 67, 68, 69, 206, 239) that a train took, repetitions included."
needs = "track_updates WHERE store NOT IN ('speed', 'gradient', 'mode profile')"
public = true

[columns]
kind = "Such as 'radio hole', 'lower pantograph', 'main switch off', 'traction change' or 'platform'."
*/
-- Horn and stopping areas are not taken in NL and TR, and are deleted on entering them (026 4.8.4, 4.10).
WITH ending AS (
    SELECT
        journey_id, sequence, started_at, coalesce(end_sequence, 9223372036854775807) AS until_sequence,
        lag(until_sequence, 1, -9223372036854775807) OVER (PARTITION BY journey_id ORDER BY until_sequence, sequence)
            AS since_sequence
    FROM mode_intervals
    WHERE mode IN ('NL', 'TR')
),

held AS (
    SELECT d.* REPLACE (least(d.end_sequence, e.sequence) AS end_sequence, least(d.ended_at, e.started_at) AS ended_at)
    FROM (
        SELECT *, if(store = 'condition' AND code < 3, journey_id, NULL) AS stopping_in
        FROM track_description
        WHERE store IN ('condition', 'traction', 'current', 'big metal mass', 'platform')
    ) AS d
    LEFT JOIN ending AS e ON e.journey_id = d.stopping_in AND e.since_sequence <= d.sequence AND e.until_sequence > d.sequence
    WHERE coalesce(e.sequence > d.sequence, true)
)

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
FROM held
