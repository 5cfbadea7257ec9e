/*
id = "balise-in-narrow-curve"
title = "A design puts a balise in a curve that is too narrow for it"
severity = "error"
clause = "SUBSET-040 4.1.1.9; SUBSET-036 5.6.5; G79 4.2"
scope = "design"
explanation = """Table 13 of SUBSET-036 supports no balise in a vertical curve under 1,100 m, nor in a horizontal curve \
under 300 m together with a vertical one under 3,000 m, and it ends at a horizontal radius of 180 m. Under 300 m the \
speed may be at most 100 km/h, and under 260 m, 85 km/h. Any other group in a horizontal curve under 300 m or a vertical \
one under 9,000 m is reported as `info`: its mounting is restricted, which only the site can show."""
action = "Move the group out of the curve or lower the speed. Check its mounting against SUBSET-036 5.6.5.3."
facts = "the horizontal and vertical curves of their edge"

[limits]
free_horizontal_m = 300
free_vertical_m = 9000
min_horizontal_m = 180
min_vertical_m = 1100
min_vertical_in_curve_m = 3000
speeds = [{ under_m = 300, kmh = 100 }, { under_m = 260, kmh = 85 }]
*/
WITH curved AS (
    SELECT
        *, horizontal_radius_m AS h, vertical_radius_m AS v,
        list_min([step.kmh FOR step IN $speeds IF horizontal_radius_m < step.under_m]) AS limit_kmh
    FROM design_balises
),

verdicts AS (
    SELECT
        *,
        h < $free_horizontal_m OR v < $free_vertical_m AS restricted,
        CASE
            WHEN v < $min_vertical_m THEN format('none is supported under {} m vertically', $min_vertical_m)
            WHEN h < $min_horizontal_m THEN format('none is provided for under {} m horizontally', $min_horizontal_m)
            WHEN h < $free_horizontal_m AND v < $min_vertical_in_curve_m THEN 'none is supported in the two together'
            WHEN speed_kmh > limit_kmh THEN format('the speed is {:g} km/h, and may be at most {}', speed_kmh, limit_kmh)
        END AS breach
    FROM curved
)

SELECT
    record_id, nid_c, nid_bg,
    breach IS NOT NULL OR restricted AS failed,
    if(breach IS NULL, 'info', NULL) AS severity,
    format(
        'Balise {} lies in {}; {}', n_pig,
        concat_ws(
            ' and ',
            if(h < $free_horizontal_m, format('a horizontal curve of {:g} m', h), NULL),
            if(v < $free_vertical_m, format('a vertical curve of {:g} m', v), NULL)
        ),
        coalesce(breach, 'its mounting is restricted' || coalesce(', and the speed to ' || limit_kmh || ' km/h', ''))
    ) AS summary,
    {
        n_pig: n_pig, horizontal_radius_m: if(isfinite(h), h, NULL), vertical_radius_m: if(isfinite(v), v, NULL),
        speed_kmh: speed_kmh, limit_kmh: limit_kmh
    } AS evidence,
    breach IS NULL AS content
FROM verdicts
QUALIFY row_number() OVER (PARTITION BY group_number ORDER BY breach IS NULL, failed DESC NULLS LAST, n_pig) = 1
