/*
id = "balises-too-far-apart"
title = "Two balises of a group are over 12 m apart"
severity = "warning"
clause = "SUBSET-040 4.1.1.2"
scope = "journey"
explanation = """After 12 m the on-board stops waiting for the next balise of a group, and takes it as missing. \
The spacing is measured by the train, so it must exceed the limit by more than the measuring error, and the time \
between the two telegrams must agree."""
action = "Measure the group on site, and move the balise."

[limits]
max_spacing_m = 12
error_m = 1
error_percent = 5
*/
-- The reads are in the order of events, so the one before is of the same passage unless this is its first.
WITH pairs AS (
    SELECT
        record_id, nid_c, nid_bg, n_pig,
        lag(n_pig) OVER () AS previous_pig,
        round(distance_m - lag(distance_m) OVER (), 2) AS spacing_m,
        doubt_m - lag(doubt_m) OVER () AS doubt_m,
        -- Times are rounded to 50 ms and speeds to 1 km/h.
        (greatest(speed_kmh, lag(speed_kmh) OVER ()) + 1) / 3600
            * (epoch_ms(event_time) - lag(epoch_ms(event_time)) OVER () + 50) AS by_time_m
    FROM balise_reads
    QUALIFY ordinal > 1
),

allowed AS (
    SELECT *, $max_spacing_m * (1 + $error_percent / 100) + $error_m AS allowed_m
    FROM pairs
    WHERE abs(n_pig - previous_pig) = 1
)

SELECT
    record_id,
    CASE
        WHEN spacing_m - doubt_m > allowed_m AND coalesce(by_time_m > $max_spacing_m, true) THEN true
        WHEN spacing_m <= allowed_m AND (doubt_m = 0 OR by_time_m IS NOT NULL) THEN false
    END AS failed,
    format('Balises {} and {} of group {}/{} are {:.1f} m apart; the limit is {} m',
        least(n_pig, previous_pig), greatest(n_pig, previous_pig), nid_c, nid_bg, spacing_m, $max_spacing_m) AS summary,
    {spacing_m: spacing_m, limit_m: $max_spacing_m} AS evidence,
    least(n_pig, previous_pig) AS content
FROM allowed
