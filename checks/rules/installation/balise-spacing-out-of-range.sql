/*
id = "balise-spacing-out-of-range"
title = "A design puts two balises too far apart or too close together"
severity = "error"
clause = "SUBSET-040 4.1.1.2, 4.1.1.1; SUBSET-036 5.6.3"
scope = "design"
explanation = """Consecutive balises of a group may be at most 12 m apart. Any two consecutive balises, also of \
different groups, must be at least 2.3 m apart, or 2.6 m if both are of standard size; 3 m above 180 km/h, and 5 m above \
300 km/h. Distances are those that the design states, or are measured along one edge. Balises that it puts at one and \
the same point count as not placed."""
action = "Move the balise, or correct its position in the design."
facts = "the distance between the balises and, under 5 m, the line speed and their size"

[limits]
max_spacing_m = 12
min_standard_size_m = 2.6
min_spacing = [{ above_kmh = 0, metres = 2.3 }, { above_kmh = 180, metres = 3.0 }, { above_kmh = 300, metres = 5.0 }]
tolerance_m = 0.05
*/
WITH within_groups AS (
    SELECT
        b.record_id, b.nid_c, b.nid_bg, b.n_pig, true AS one_group,
        format('Balises {} and {}', b.n_pig - 1, b.n_pig) AS pair,
        coalesce(b.gap_m, if(a.edge = b.edge, abs(b.edge_m - a.edge_m), NULL)) AS spacing_m,
        greatest(a.speed_kmh, b.speed_kmh) AS speed_kmh, NOT (a.reduced_size OR b.reduced_size) AS standard_size
    FROM design_balises AS b
    JOIN design_groups AS g USING (group_number)
    LEFT JOIN design_balises AS a ON a.group_number = b.group_number AND a.n_pig = b.n_pig - 1
    WHERE b.n_pig IS DISTINCT FROM 0 OR (g.balises IS NULL AND g.record_id = b.record_id)
),

between_groups AS (
    SELECT
        record_id, nid_c, nid_bg, n_pig, false AS one_group,
        format('Balise {} and balise {} of group {}/{}', n_pig, lag(n_pig) OVER along, lag(nid_c) OVER along, lag(nid_bg) OVER along) AS pair,
        edge_m - lag(edge_m) OVER along AS spacing_m,
        greatest(speed_kmh, lag(speed_kmh) OVER along) AS speed_kmh,
        NOT (reduced_size OR lag(reduced_size) OVER along) AS standard_size
    FROM design_balises
    WHERE edge IS NOT NULL AND edge_m IS NOT NULL
    WINDOW along AS (PARTITION BY edge ORDER BY edge_m, record_id)
    QUALIFY (lag(nid_c) OVER along <> nid_c OR lag(nid_bg) OVER along <> nid_bg)
),

-- The least distance is `surely_m` by what the design states, and `at_worst_m` by what it leaves open.
bounded AS (
    SELECT
        * REPLACE (nullif(round(spacing_m, 3), 0) AS spacing_m),
        greatest(
            list_max([step.metres FOR step IN $min_spacing IF step.above_kmh < greatest(speed_kmh, 1)]),
            if(standard_size, $min_standard_size_m, 0)
        ) AS surely_m,
        greatest(
            list_max([step.metres FOR step IN $min_spacing IF speed_kmh IS NULL OR step.above_kmh < greatest(speed_kmh, 1)]),
            if(standard_size IS FALSE, 0, $min_standard_size_m)
        ) AS at_worst_m
    FROM (FROM within_groups UNION ALL FROM between_groups)
)

SELECT
    record_id, nid_c, nid_bg,
    CASE
        WHEN (one_group AND spacing_m > $max_spacing_m + $tolerance_m) OR spacing_m < surely_m - $tolerance_m THEN true
        WHEN spacing_m >= at_worst_m - $tolerance_m THEN false
    END AS failed,
    if(spacing_m < surely_m, 'SUBSET-036 5.6.3', 'SUBSET-040 4.1.1.2') AS clause,
    format(
        '{} are {:.2f} m apart; {}', pair, spacing_m,
        if(
            spacing_m < surely_m,
            format('the least is {:g} m{}', surely_m::DOUBLE, coalesce(' at ' || speed_kmh::INTEGER || ' km/h', '')),
            format('the most is {:g} m', $max_spacing_m::DOUBLE)
        )
    ) AS summary,
    {n_pig: n_pig, spacing_m: spacing_m, limit_m: if(spacing_m < surely_m, surely_m, $max_spacing_m), speed_kmh: speed_kmh} AS evidence,
    pair AS content
FROM bounded
