/*
id = "track-condition-announced-late"
title = "A track condition is first announced too close to its start"
severity = "warning"
clause = "SUBSET-040 4.2.4.7; SUBSET-040 6.2.1.4.1"
scope = "journey"
needs = """track_conditions \
WHERE kind IN ('lower pantograph', 'main switch off', 'traction change', 'air tightness') OR kind LIKE 'no %brake'"""
explanation = """At line speed the driver must get 17 s to lower the pantograph or change traction, 11 s to open the \
main switch, and 10 s to close the air intakes or switch off a brake. Version 1 sets no time for a change of traction. \
A repetition is never late. Without a speed profile, or if the journey begins inside the approach with no earlier \
MA over the place, the rule cannot judge."""
action = "Send the condition from an earlier group, or with an earlier MA."

[limits]
pantograph_s = 17
traction_s = 17
main_switch_s = 11
other_s = 10
odometry_m = 5
odometry_percent = 5
faulty_odometry_percent = 25
*/
WITH timed AS (
    SELECT
        *,
        CASE
            WHEN kind = 'lower pantograph' THEN $pantograph_s
            WHEN kind = 'main switch off' THEN $main_switch_s
            WHEN kind = 'traction change' AND system_version NOT LIKE '1.%' THEN $traction_s
            WHEN kind = 'air tightness' OR kind LIKE 'no %brake' THEN $other_s
        END AS needed_s,
        CASE WHEN sender = 'balise' AND NOT infill THEN start_m - offset_m ELSE received_m END AS announced_m
    FROM track_conditions
    WHERE needed_s IS NOT NULL
),

firsts AS (
    SELECT row_number() OVER () AS id, c.*
    FROM timed AS c
    ANTI JOIN timed AS e
        ON e.journey_id = c.journey_id AND e.leg = c.leg AND e.kind = c.kind AND e.sequence < c.sequence
        -- A train with faulty odometry must not make the track look late, so what could be the same is taken to be.
        AND greatest(e.start_m - c.start_m, c.start_m - e.end_m) <= $odometry_m
            + abs(c.basis_m - e.basis_m) * if(c.length_m <= e.length_m, $faulty_odometry_percent, $odometry_percent) / 100
    -- What lies wholly behind the train is no announcement.
    WHERE coalesce(c.end_m >= c.announced_m, true)
),

-- The mean line speed over the approach, as far as the profile covers it.
approaches AS (
    SELECT id, sum(metres) / sum(metres / speed_kmh) AS line_kmh
    FROM (
        SELECT
            c.id, l.speed_kmh,
            least(l.end_m, greatest(c.start_m, c.announced_m + 1)) - greatest(l.start_m, c.announced_m) AS metres
        FROM firsts AS c
        JOIN line_speeds AS l USING (journey_id, leg)
        WHERE c.start_m IS NOT NULL AND metres > 0
    )
    GROUP BY id
),

-- A train that took no track description before this place could not have been told earlier.
outsets AS (
    SELECT journey_id, first_sequence AS sequence, 0 AS distance_m, first_mode = 'FS' AS under_way FROM journeys
    UNION ALL
    SELECT journey_id, end_sequence, end_m, false FROM mode_intervals
    WHERE mode IN ('SB', 'SH', 'SL', 'NL', 'PS', 'RV', 'PT') AND end_sequence IS NOT NULL
),

-- An earlier MA over the place that came without the condition shows that it was not yet being sent.
preceded AS (
    SELECT c.id
    FROM firsts AS c
    ASOF JOIN movement_authorities AS a ON a.journey_id = c.journey_id AND a.leg = c.leg AND a.sequence < c.sequence
    WHERE a.eoa_m > c.start_m AND a.event_time < c.event_time - INTERVAL 2 SECOND
),

judged AS (
    SELECT
        c.*, round(a.line_kmh, 1) AS line_kmh, round(c.start_m - c.announced_m, 1) AS ahead_m,
        round(c.needed_s * a.line_kmh / 3.6, 1) AS needed_m,
        c.start_m - o.distance_m >= needed_m OR (o.under_way AND c.id IN (SELECT id FROM preceded)) AS observed,
        if(c.sender = 'balise', 0, $odometry_m + abs(c.received_m - c.basis_m) * $odometry_percent / 100) AS error_m
    FROM firsts AS c
    LEFT JOIN approaches AS a USING (id)
    ASOF JOIN outsets AS o ON o.journey_id = c.journey_id AND o.sequence <= c.sequence
)

SELECT
    record_id,
    CASE
        WHEN ahead_m >= needed_m THEN false
        WHEN ahead_m + error_m < needed_m AND observed AND coalesce(m.moving, false) THEN true
    END AS failed,
    format('"{}" is first announced {:.0f} m ahead, {:.1f} s at {:.0f} km/h; it needs {} s',
        kind, ahead_m, ahead_m / line_kmh * 3.6, line_kmh, needed_s) AS summary,
    {kind: kind, ahead_m: ahead_m, needed_m: needed_m, needed_s: needed_s, line_speed_kmh: line_kmh} AS evidence,
    CASE WHEN needed_s = $other_s THEN 'SUBSET-040 4.2.4.7.2' WHEN system_version LIKE '1.%' THEN 'SUBSET-040 6.2.1.4.1'
        ELSE 'SUBSET-040 4.2.4.7.1' END AS clause,
    kind AS content, ref_nid_c AS nid_c, ref_nid_bg AS nid_bg, nid_rbc
FROM judged
LEFT JOIN (SELECT DISTINCT record_id, mode NOT IN ('SB', 'PT') AS moving FROM received_packets WHERE nid_packet IN (39, 68, 206, 239)) AS m
    USING (record_id)
