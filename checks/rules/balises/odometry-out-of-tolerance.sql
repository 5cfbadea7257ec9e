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
antenna_to_front_m = 17
*/
WITH stretches AS (
    SELECT
        *, abs(measured_m - linked_m) AS error_m,
        $tolerance_m + abs(linked_m) * $tolerance_percent / 100 + greatest(accuracy_m, previous_accuracy_m) AS allowed_m
    FROM linking
    WHERE outcome = 'found'
),

faulty AS MATERIALIZED (
    SELECT * FROM stretches WHERE error_m > allowed_m
),

-- A misplaced group lengthens one stretch and shortens the next, which is one defect.
made_good AS (
    SELECT s.passage_id
    FROM faulty AS s
    JOIN faulty AS b
        ON b.journey_id = s.journey_id AND b.leg = s.leg AND b.nid_c = s.previous_nid_c AND b.nid_bg = s.previous_nid_bg
    WHERE b.error_m > b.allowed_m + b.doubt_m
        AND abs(b.measured_m + s.measured_m - b.linked_m - s.linked_m) <= b.allowed_m + s.allowed_m - $tolerance_m
),

-- The header of the group's first telegram often gives the distance outright, but to the front end. If the two
-- measures disagree, a time stamp is off.
disagreements AS (
    SELECT
        s.passage_id, a.d_lrbg_m + p.before_m AS reported_m,
        greatest(s.measured_m - reported_m, reported_m - $antenna_to_front_m - s.measured_m) AS disagreement_m
    FROM faulty AS s
    JOIN balise_passages AS p USING (passage_id)
    JOIN axis_events AS a ON a.record_id = s.passage_id
    WHERE a.d_lrbg_m > 0 AND a.lrbg_nid_c = s.previous_nid_c AND a.lrbg_nid_bg = s.previous_nid_bg
)

SELECT
    coalesce(passage_id, outcome_record_id) AS record_id,
    CASE
        WHEN passage_id IN (SELECT passage_id FROM made_good) THEN false
        WHEN error_m > allowed_m + greatest(doubt_m, disagreement_m) THEN true
        WHEN error_m <= allowed_m AND doubt_m <= allowed_m THEN false
    END AS failed,
    format('Measured {:.0f} m from group {}/{} to {}/{}, where linking gives {:.0f} m ({:.0f} m allowed)',
        measured_m, previous_nid_c, previous_nid_bg, nid_c, nid_bg, linked_m, allowed_m) AS summary,
    {measured_m: measured_m, linked_m: linked_m, allowed_m: round(allowed_m, 1), doubt_m: doubt_m,
        from_nid_c: previous_nid_c, from_nid_bg: previous_nid_bg, linking_record_id: stretches.record_id} AS evidence,
    nid_c, nid_bg
FROM stretches
LEFT JOIN disagreements USING (passage_id)
