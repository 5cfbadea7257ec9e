-- Without the editions that a later import has replaced.
SELECT * REPLACE (nullif(valid_from, '-infinity')::DATE AS valid_from, nullif(valid_until, 'infinity')::DATE AS valid_until)
FROM design_groups AS g
WHERE nid_c = $nid_c AND nid_bg = $nid_bg AND g.valid_from IS NOT NULL
ORDER BY g.valid_from DESC, group_number
