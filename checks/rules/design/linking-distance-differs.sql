/*
id = "linking-distance-differs"
title = "Linking puts a group elsewhere than the design does"
severity = "warning"
clause = "Design data"
scope = "journey"
needs = "design_periods"
yields_to = ["odometry-out-of-tolerance"]
explanation = """D_LINK is held against the design: along one edge within `tolerance_m` and Q_LOCACC, else along one line \
within `kilometre_tolerance_m` or `kilometre_tolerance_percent`, if that is more. A misplaced group lengthens one link \
and shortens the next, and is blamed alone. Kilometres can jump, so with them a single link that differs counts only if \
the odometry sides with the design, or at the first or last group that the train met on the line, up to `end_of_line_m`. \
Set that to 0 if trains start or end beside a jump."""
action = "Survey the group's place, and correct the design or D_LINK."

[limits]
tolerance_m = 10
kilometre_tolerance_m = 45
kilometre_tolerance_percent = 2
end_of_line_m = 250
*/
WITH pairs AS (
    SELECT
        record_id, nid_c, nid_bg, edition, linking_record_id, accuracy_m,
        lag(nid_c) OVER () AS from_nid_c, lag(nid_bg) OVER () AS from_nid_bg,
        lag(journey_id) OVER () = journey_id AND lag(leg) OVER () = leg AS continued,
        coalesce(continued AND lag(edge_key) OVER () = edge_key, false) AS on_edge,
        CASE
            WHEN on_edge THEN edge_m - lag(edge_m) OVER ()
            WHEN continued AND lag(line_key) OVER () = line_key THEN line_m - lag(line_m) OVER ()
        END AS step_m,
        sign(if(on_edge, edge_votes + lag(edge_votes) OVER (), line_votes + lag(line_votes) OVER ())) AS heading,
        if(linked_from = (from_nid_c::INTEGER << 14 | from_nid_bg), linked_m, NULL) AS link_m,
        location_m - lag(location_m) OVER () AS measured_m
    FROM designed_steps
    WHERE linked
),

-- Where there is no link, the odometry can still tell which end of the next one is misplaced. SUBSET-041 allows it 5 m and 5 %.
steps AS (
    SELECT
        *, if(heading = 0, abs(step_m), step_m * heading) AS designed_m,
        designed_m - coalesce(link_m, measured_m) AS error_m,
        5 + abs(measured_m) * 0.05 AS odometry_m,
        greatest(
            $tolerance_m + coalesce(accuracy_m, 0), if(link_m IS NULL, odometry_m, 0),
            if(on_edge, 0, greatest($kilometre_tolerance_m, abs(step_m) * $kilometre_tolerance_percent / 100))
        ) AS allowed_m,
        abs(designed_m - link_m) > allowed_m AS differs,
        link_m IS NOT NULL OR abs(error_m) > allowed_m AS sure,
        differs AND abs(designed_m - measured_m) <= odometry_m AND abs(link_m - measured_m) > odometry_m AS link_is_wrong
    FROM pairs
),

-- A group's row has the step that ends at it.
around AS (
    SELECT
        *, lead(differs) OVER () AS next_differs, lead(error_m) OVER () AS next_error_m,
        lead(on_edge) OVER () AS next_on_edge,
        -- An error that the odometry could have made must cancel the other closely.
        coalesce((differs OR next_differs) AND abs(error_m + next_error_m)
            <= greatest(abs(error_m), abs(next_error_m)) / if(sure AND lead(sure) OVER (), 2, 4), false) AS misplaced,
        -- Nothing before it places it, while the next group is borne out by the one after.
        coalesce(next_differs AND lead(link_is_wrong) OVER () IS NOT TRUE AND NOT lead(differs, 2) OVER ()
            AND if(next_on_edge, NOT on_edge AND lead(on_edge, 2) OVER (), step_m IS NULL AND abs(next_error_m) <= $end_of_line_m)
            AND abs(lead(error_m, 2) OVER ()) < abs(next_error_m) / 2, false) AS first_is_off,
        coalesce(differs AND lead(step_m) OVER () IS NULL AND NOT lag(differs) OVER ()
            AND abs(error_m) <= $end_of_line_m, false) AS last_is_off
    FROM steps
),

verdicts AS (
    SELECT
        record_id, nid_c, nid_bg, edition,
        CASE
            WHEN misplaced OR first_is_off THEN true
            WHEN NOT differs OR lag(misplaced OR first_is_off) OVER () THEN false
            WHEN differs AND (on_edge OR link_is_wrong OR last_is_off) THEN true
        END AS failed,
        linking_record_id IS NOT NULL OR failed AS announced,
        differs IS NOT TRUE AS by_next,
        {from_nid_c: from_nid_c, from_nid_bg: from_nid_bg, to_nid_c: nid_c, to_nid_bg: nid_bg, linked_m: link_m,
            designed_m: round(designed_m, 1), measured_m: round(measured_m, 1), allowed_m: round(allowed_m, 1),
            basis: if(on_edge, 'edge', 'kilometre'), linking_record_id: linking_record_id, edition: edition} AS own_link,
        if(by_next, lead(own_link) OVER (), own_link) AS link,
        misplaced OR on_edge OR link_is_wrong OR (by_next AND next_on_edge) AS no_jump,
        if(by_next, [lead(record_id) OVER ()], []) AS explained_by
    FROM around
)

SELECT
    record_id,
    failed,
    format('Group {}/{} is {:.0f} m from its designed place{}: linking gives {:.0f} m from {}/{} to {}/{}, the design {:.0f} m',
        nid_c, nid_bg, abs(link.designed_m - link.linked_m), if(no_jump, '', ', unless the kilometres jump there'),
        link.linked_m, link.from_nid_c, link.from_nid_bg, link.to_nid_c, link.to_nid_bg, link.designed_m) AS summary,
    link AS evidence,
    nid_c, nid_bg, explained_by
FROM verdicts
WHERE announced
