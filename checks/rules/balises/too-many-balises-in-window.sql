/*
id = "too-many-balises-in-window"
title = "More balises than the on-board must process in 0.8 s"
severity = "warning"
clause = "SUBSET-040 4.1.1.6"
scope = "journey"
explanation = """At most 8 balises may lie in the distance run in 0.8 s at line speed. The line speed is that of the \
static speed profile. Without one, the rule is broken only if the train's own speed already proves it."""
action = "Spread the groups out, or lower the line speed there."

[limits]
max_balises = 8
window_s = 0.8
error_percent = 5
*/
-- The reads are in the order of events.
WITH spans AS (
    SELECT
        record_id, journey_id, leg, nid_c, nid_bg, distance_m, speed_kmh,
        round(distance_m - lag(distance_m, $max_balises) OVER (), 2) AS span_m,
        doubt_m - lag(doubt_m, $max_balises) OVER () AS doubt_m
    FROM balise_reads
    QUALIFY journey_id = lag(journey_id, $max_balises) OVER () AND leg = lag(leg, $max_balises) OVER ()
),

-- No line is faster than 600 km/h, so a longer span needs no speed profile.
dense AS (
    SELECT
        s.record_id, CASE WHEN s.distance_m < l.end_m THEN l.speed_kmh END AS line_kmh,
        (s.span_m * (1 + $error_percent / 100) + s.doubt_m) / $window_s * 3.6 AS fits_kmh
    FROM (SELECT * FROM spans WHERE span_m < 600 / 3.6 * $window_s) AS s
    ASOF LEFT JOIN line_speeds AS l ON l.journey_id = s.journey_id AND l.leg = s.leg AND l.start_m <= s.distance_m
)

SELECT
    record_id,
    CASE
        WHEN fits_kmh IS NULL THEN false
        WHEN line_kmh IS NOT NULL THEN fits_kmh < line_kmh
        WHEN fits_kmh < speed_kmh THEN true
    END AS failed,
    format('{} balises lie within {:.1f} m, less than the {:.1f} m run in {} s at {:.0f} km/h', $max_balises + 1, span_m,
        coalesce(line_kmh, speed_kmh) / 3.6 * $window_s, $window_s, coalesce(line_kmh, speed_kmh)) AS summary,
    {span_m: span_m, line_speed_kmh: line_kmh, train_speed_kmh: speed_kmh} AS evidence
FROM spans
LEFT JOIN dense USING (record_id)
