/*
description = "Each stretch of a journey spent in one mode, from the JRU or, where that is silent, from position reports."
stored = true

[columns]
record_id = "The first record in this mode."
end_sequence = "Sequence of the first record in the next mode. NULL if the journey ends first."
mode = "'FS', 'SR', 'SB' and so on. NULL if unknown."
previous_mode = "The mode before. NULL at the start of a journey."
level = "The level at the start."
started_at = "Time of the first record."
ended_at = "Start of the next interval, or the end of the journey."
start_m = "Distance run at the start."
end_m = "Distance run at the end."
lrbg_nid_c = "Country or region of the LRBG at the start."
lrbg_nid_bg = "The LRBG at the start."
d_lrbg_m = "Metres from that LRBG."
*/
SELECT
    a.journey_id, a.nid_engine, a.record_id, a.sequence, lead(a.sequence) OVER journey AS end_sequence,
    a.mode, lag(a.mode) OVER journey AS previous_mode, a.level,
    a.event_time AS started_at, coalesce(lead(a.event_time) OVER journey, j.ended_at) AS ended_at,
    a.distance_m AS start_m, coalesce(lead(a.distance_m) OVER journey, j.distance_m) AS end_m,
    a.lrbg_nid_c, a.lrbg_nid_bg, a.d_lrbg_m
FROM axis_changes AS a
JOIN journeys AS j USING (journey_id)
WHERE a.new_mode
WINDOW journey AS (PARTITION BY a.journey_id ORDER BY a.sequence)
