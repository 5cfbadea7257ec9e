/*
id = "switchable-balise-near-train-detection"
title = "A signal's switchable balise lies under 13.8 m before the next detection section"
severity = "warning"
clause = "SUBSET-040 4.1.1.5"
scope = "design"
explanation = """In level 1, the first axle must not put the signal to stop before the antenna has left the group's last \
switchable balise. A group is level 1 in the direction for which it sends packet 12, other than as infill; for a design \
without telegrams, `assume_level_1` says so. Its signal is the nearest for that direction on its edge, within \
`signal_within_m`. The next section is taken to start at the first limit of train detection from the balise or the \
signal on. No design says which section replaces the signal, or how far a jointless track circuit overlaps, so the \
finding is a warning."""
action = "Move the group back or the limit forward. Waive it if that section does not affect the telegram."
facts = "which balises are switchable, the level, and the signal and train detection on their edge"

[limits]
min_in_rear_m = 13.8
signal_within_m = 50
assume_level_1 = false
*/
WITH last_balises AS (
    FROM design_signal_balises
    QUALIFY row_number() OVER (PARTITION BY group_number, way ORDER BY switchable DESC NULLS LAST, edge_m * sign DESC NULLS LAST) = 1
),

measured AS (
    SELECT
        b.record_id, b.group_number, b.nid_c, b.nid_bg, b.n_pig, b.way,
        b.switchable AND (b.level_1 OR $assume_level_1) AS applies,
        round(min((d.edge_m - b.edge_m) * b.sign), 3) AS in_rear_m
    FROM last_balises AS b
    LEFT JOIN design_features AS d
        ON d.kind = 'train detection' AND d.edge = b.edge AND abs(b.signal_m - b.edge_m) <= $signal_within_m
        AND d.edge_m * b.sign >= least(b.edge_m * b.sign, b.signal_m * b.sign)
    GROUP BY b.record_id, b.group_number, b.nid_c, b.nid_bg, b.n_pig, b.way, applies
)

SELECT
    record_id, nid_c, nid_bg,
    CASE WHEN applies THEN in_rear_m < $min_in_rear_m END AS failed,
    format(
        'Switchable balise {} lies {:.2f} m {} the next limit of train detection; it must be at least {} m before it',
        n_pig, abs(in_rear_m), if(in_rear_m < 0, 'beyond', 'before'), $min_in_rear_m
    ) AS summary,
    {n_pig: n_pig, edge_direction: way, in_rear_m: in_rear_m, limit_m: $min_in_rear_m} AS evidence,
    n_pig AS content
FROM measured
QUALIFY row_number() OVER (PARTITION BY group_number ORDER BY failed DESC NULLS LAST, way) = 1 OR failed
