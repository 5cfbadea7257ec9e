-- The groups of each edition that the other lacks in just this form, in the countries that the second has.
WITH sent AS (
    SELECT edition, group_number, list({n_pig: n_pig, payload: payload} ORDER BY n_pig, payload) AS telegrams
    FROM design_telegrams
    WHERE edition IN ($before, $after) AND $with_telegrams
    GROUP BY edition, group_number
),

whole AS MATERIALIZED (
    SELECT * EXCLUDE (group_number, valid_from, valid_until) REPLACE (coalesce(telegrams, []) AS telegrams)
    FROM design_groups
    LEFT JOIN sent USING (edition, group_number)
    WHERE edition IN ($before, $after) AND nid_c IN (SELECT nid_c FROM design_groups WHERE edition = $after)
),

earlier AS (SELECT * EXCLUDE (edition) FROM whole WHERE edition = $before),
later AS (SELECT * EXCLUDE (edition) FROM whole WHERE edition = $after)

SELECT *, false AS is_after FROM (FROM earlier EXCEPT ALL FROM later)
UNION ALL
SELECT *, true FROM (FROM later EXCEPT ALL FROM earlier)
ORDER BY ALL
