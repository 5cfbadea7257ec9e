/*
description = """One stretch of an engine's records, JRU and RBC log together. A journey starts after a gap of over \
10 minutes, where the mode enters SB, and at every third midnight of a train that does neither."""
stored = true

[columns]
journey_id = "The record_id of its first record."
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
    journey_id, nid_engine, started_at, ended_at, cause, first_sequence, last_sequence, jru_records, rbc_records,
    distance_m, max_speed_kmh, if(cause = 'stand-by', 'SB', first_mode) AS first_mode
FROM journey_extents
