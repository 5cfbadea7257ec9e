/*
id = "odometry-out-of-tolerance"
title = "The measured distance between two groups is not the linked one"
severity = "warning"
clause = "UIC 5.1"
scope = "journey"
explanation = """Odometry must be right within 5 m plus 5 % of the distance run, and a group may lie off by its \
Q_LOCACC. Beyond that, either the train measures wrongly or the linking distance is wrong. The first seconds after a \
group are bridged by speed; an excess that this could explain is not judged."""
action = """See the view `blame`: one train at many groups points at its wheel diameter or sensors, many trains at one \
group at D_LINK or the group's position."""

[limits]
tolerance_m = 5
tolerance_percent = 5
*/
WITH stretches AS (
    SELECT
        *, abs(measured_m - linked_m) AS error_m,
        $tolerance_m + abs(linked_m) * $tolerance_percent / 100 + greatest(accuracy_m, previous_accuracy_m) AS allowed_m
    FROM linking
    WHERE outcome = 'found'
)

SELECT
    outcome_record_id AS record_id,
    CASE WHEN error_m > allowed_m + doubt_m THEN true WHEN error_m <= allowed_m AND doubt_m <= allowed_m THEN false END AS failed,
    format('Measured {:.0f} m from group {}/{} to {}/{}, where linking gives {:.0f} m ({:.0f} m allowed)',
        measured_m, previous_nid_c, previous_nid_bg, nid_c, nid_bg, linked_m, allowed_m) AS summary,
    {measured_m: measured_m, linked_m: linked_m, allowed_m: round(allowed_m, 1), doubt_m: doubt_m,
        from_nid_c: previous_nid_c, from_nid_bg: previous_nid_bg, linking_record_id: stretches.record_id} AS evidence,
    nid_c, nid_bg
FROM stretches
