WITH countries AS (
    SELECT
        edition, nid_c, count(*) AS groups, bool_and(valid_from IS NULL) AS replaced,
        nullif(min(valid_until), 'infinity')::DATE AS valid_until
    FROM design_groups
    GROUP BY edition, nid_c
),

listed AS (
    SELECT
        edition, sum(groups)::BIGINT AS groups,
        list({nid_c: nid_c, groups: groups, replaced: replaced, valid_until: valid_until} ORDER BY nid_c) AS countries
    FROM countries
    GROUP BY edition
),

counted AS (SELECT edition, count(*) AS telegrams FROM design_telegrams GROUP BY edition)

SELECT
    edition, valid_from, runs.started_at AS imported_at, coalesce(groups, 0) AS groups, coalesce(telegrams, 0) AS telegrams,
    coalesce(countries, []) AS countries,
    list_transform(files, lambda path, n: {path: path, form: forms[n], sha256: sha256[n]}) AS files, notes, recheck_due
FROM design_editions
LEFT JOIN runs USING (run_id)
LEFT JOIN listed USING (edition)
LEFT JOIN counted USING (edition)
ORDER BY edition
