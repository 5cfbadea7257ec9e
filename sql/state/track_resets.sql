/*
description = """Where the on-board drops its authority and track description: on a change of running direction, and on \
entering a mode that has no use for them (026 4.10)."""
*/
SELECT
    journey_id, sequence, event_time, distance_m, mode,
    new_leg OR mode NOT IN ('SR', 'UN', 'TR', 'PT') AS drops_tsrs,
    lag(sequence, 1, 0) OVER (PARTITION BY journey_id ORDER BY sequence) AS since_sequence
FROM axis_changes
WHERE new_leg OR (new_mode AND mode NOT IN ('FS', 'OS', 'LS', 'AD', 'SM', 'PT'))
