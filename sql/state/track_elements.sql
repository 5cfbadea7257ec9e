/*
description = """Each element of every row of track_updates, on the journey's axis. The other columns are those of \
track_updates."""
view = true
public = true

[columns]
entry = "The element's place in its packet, from 1."
offset_m = "Metres from the reference group to its start, D_REF included. The same for every train."
length_m = "NULL where it has no end."
code = "M_TRACKCOND, M_MAMODE, or Q_FRONT of a speed."
value = "km/h or per mille."
start_m = "Its start on the axis. NULL if the reference group or the running direction is unknown."
end_m = "Its end on the axis."
kept_m = "How far it stayed valid after all later packets; start_m if they replaced all of it."
*/
WITH entries AS (
    SELECT u.*, l.steps_m, l.lengths_m, l.codes, l.readings, unnest(range(1, u.elements + 1)) AS entry
    FROM track_updates AS u
    JOIN track_lists AS l ON l.message_id = u.record_id AND l.position = u.position AND l.store = u.store
),

measured AS (
    SELECT
        * EXCLUDE (steps_m, lengths_m, codes, readings),
        list_sum(steps_m[:entry]) AS along_m, codes[entry]::SMALLINT AS code, readings[entry] AS value,
        if(lengths_m IS NULL, steps_m[entry + 1], lengths_m[entry]) AS length_m
    FROM entries
)

SELECT
    * EXCLUDE (along_m),
    round(shift_m + along_m, 1) AS offset_m, round(origin_m + along_m, 2) AS start_m,
    round(origin_m + along_m + length_m, 2) AS end_m,
    CASE WHEN start_m IS NOT NULL THEN greatest(start_m, least(end_m, later_from_m, 'infinity'::DOUBLE)) END AS kept_m
FROM measured
