/*
id = "switchable-balise-before-stopping-point"
title = "A signal's switchable balise lies over 0.7 m before the stopping point"
severity = "warning"
clause = "SUBSET-040 4.1.1.3"
scope = "design"
explanation = """In level 1, a train that waits at the operational stopping point must not have read the signal's \
switchable balises yet. A group is level 1 in the direction for which it sends packet 12, other than as infill; for a \
design without telegrams, `assume_level_1` says so. Its signal is the nearest for that direction, and the stopping point \
the last before that signal, both on its edge and within `signal_within_m`. That match rests on nearness, so the \
finding is a warning."""
action = "Move the group towards the signal, or the stopping point back."
facts = "which balises are switchable, the level, and the signal and stopping point on their edge"

[limits]
max_in_rear_m = 0.7
signal_within_m = 50
assume_level_1 = false
*/
WITH measured AS (
    SELECT
        b.record_id, b.nid_c, b.nid_bg, b.n_pig, b.way, b.switchable AND (b.level_1 OR $assume_level_1) AS applies,
        round(max((s.edge_m - b.edge_m) * b.sign), 3) AS in_rear_m
    FROM design_signal_balises AS b
    LEFT JOIN design_features AS s
        ON s.kind = 'stopping point' AND s.edge = b.edge AND coalesce(s.edge_direction, b.way) = b.way
        AND abs(b.signal_m - b.edge_m) <= $signal_within_m
        AND (b.signal_m - s.edge_m) * b.sign BETWEEN 0 AND $signal_within_m
    GROUP BY b.record_id, b.nid_c, b.nid_bg, b.n_pig, b.way, applies
)

SELECT
    record_id, nid_c, nid_bg,
    CASE WHEN applies THEN in_rear_m > $max_in_rear_m END AS failed,
    format('Switchable balise {} lies {:.2f} m before the stopping point; the most is {} m', n_pig, in_rear_m, $max_in_rear_m) AS summary,
    {n_pig: n_pig, edge_direction: way, in_rear_m: in_rear_m, limit_m: $max_in_rear_m} AS evidence,
    n_pig AS content
FROM measured
QUALIFY row_number() OVER (PARTITION BY record_id, n_pig ORDER BY failed DESC NULLS LAST, way) = 1
