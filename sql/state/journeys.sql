/*
description = """One stretch of an engine's records, JRU and RBC log together. A journey starts after a gap of over \
10 minutes, where the mode enters SB, and at every third midnight of a train that does neither."""
stored = true

[columns]
journey_id = "The record_id of its first record."
nid_engine = "The on-board unit."
started_at = "Time of the first record."
ended_at = "Time of the last record."
cause = "Why it starts: 'gap' (or the first record of all), 'stand-by' or 'midnight'."
first_sequence = "Sequence of the first record."
last_sequence = "Sequence of the last record."
jru_records = "Records from the train's recorder."
rbc_records = "Lines from RBC logs."
distance_m = "Metres run. NULL if no record gives a position or a speed."
max_speed_kmh = "The highest speed recorded."
first_mode = "The first mode known. Unless it is SB, the train may hold data from before the journey."
*/
SELECT
    s.journey_id, s.nid_engine, s.started_at, max(r.event_time) AS ended_at, s.cause,
    min(r.sequence) AS first_sequence, max(r.sequence) AS last_sequence,
    count(*) FILTER (r.source = 'jru') AS jru_records, count(*) FILTER (r.source = 'rbc') AS rbc_records,
    max(r.distance_m) AS distance_m, max(r.speed_kmh) AS max_speed_kmh,
    if(s.cause = 'stand-by', 'SB', arg_min(r.mode, r.sequence)) AS first_mode
FROM journey_starts AS s
JOIN journey_records AS r USING (journey_id)
GROUP BY s.journey_id, s.nid_engine, s.started_at, s.cause
