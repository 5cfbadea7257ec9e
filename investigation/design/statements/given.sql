-- How many of an edition's groups have each column.
SELECT count(COLUMNS(* EXCLUDE (edition, group_number, nid_c, nid_bg, valid_from, valid_until)))
FROM design_groups
WHERE edition = $edition
