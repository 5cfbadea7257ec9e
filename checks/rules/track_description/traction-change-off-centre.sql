/*
id = "traction-change-off-centre"
title = "A change of traction is not in the middle of its powerless section"
severity = "warning"
clause = "SUBSET-040 6.2.1.4.1"
versions = "1.0-1.1"
scope = "journey"
needs = "track_conditions WHERE kind = 'traction change'"
explanation = """A version 1 on-board does not announce a change of traction, so the change must lie in the middle of \
a powerless section, which it does announce. If the journey holds no powerless section nearby, the rule cannot judge."""
action = "Set D_TRACTION to D_TRACKCOND plus half of L_TRACKCOND."

[limits]
tolerance_m = 10
nearby_m = 2000
odometry_m = 5
odometry_percent = 5
*/
WITH pairs AS (
    SELECT
        t.record_id, t.ref_nid_c, t.ref_nid_bg, t.nid_rbc, p.length_m,
        round(t.start_m - (p.start_m + p.end_m) / 2, 1) AS off_m,
        $tolerance_m + if(t.basis_m = p.basis_m, 0, $odometry_m + abs(t.basis_m - p.basis_m) * $odometry_percent / 100)
            AS allowed_m
    FROM track_conditions AS t
    LEFT JOIN (SELECT * FROM track_conditions WHERE kind IN ('lower pantograph', 'main switch off')) AS p
        ON p.journey_id = t.journey_id AND p.leg = t.leg AND t.start_m BETWEEN p.start_m - $nearby_m AND p.end_m + $nearby_m
    WHERE t.kind = 'traction change' AND t.system_version LIKE '1.%'
    -- The section that fits best: a repetition from inside a section gives only what is left of it.
    QUALIFY row_number() OVER (PARTITION BY t.record_id, t.offset_m ORDER BY abs(off_m) - allowed_m, p.sequence, off_m) = 1
)

SELECT
    record_id,
    abs(off_m) > allowed_m AS failed,
    format('The change of traction lies {:.0f} m {} the middle of a powerless section of {:.0f} m',
        abs(off_m), if(off_m < 0, 'before', 'beyond'), length_m) AS summary,
    {off_centre_m: off_m, allowed_m: round(allowed_m, 1), section_length_m: length_m} AS evidence,
    ref_nid_c AS nid_c, ref_nid_bg AS nid_bg, nid_rbc
FROM pairs
