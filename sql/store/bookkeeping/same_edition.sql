-- The edition that the arriving design would repeat. The same bytes can give other rows, under another profile.
WITH candidate AS (
    SELECT edition, recheck_due
    FROM design_editions
    WHERE valid_from IS NOT DISTINCT FROM $valid_from::DATE AND list_sort(sha256) = list_sort($sha256::VARCHAR[])
    ORDER BY edition DESC
    LIMIT 1
),

-- Without those whose place a later import has taken.
holding AS (
    SELECT * EXCLUDE (edition, group_number, valid_from, valid_until)
    FROM design_groups
    SEMI JOIN candidate USING (edition)
    WHERE valid_from IS NOT NULL
),

stored_telegrams AS (SELECT nid_c, nid_bg, n_pig, payload FROM design_telegrams SEMI JOIN candidate USING (edition)),
new_groups AS (SELECT * EXCLUDE (group_number, file, file_line) FROM arriving_groups),
new_telegrams AS (SELECT nid_c, nid_bg, n_pig, payload FROM arriving_telegrams)

FROM candidate
WHERE (SELECT count(*) FROM holding) = (SELECT count(*) FROM new_groups)
  AND (SELECT count(*) FROM stored_telegrams) = (SELECT count(*) FROM new_telegrams)
  AND NOT EXISTS (FROM new_groups EXCEPT ALL FROM holding)
  AND NOT EXISTS (FROM new_telegrams EXCEPT ALL FROM stored_telegrams)
