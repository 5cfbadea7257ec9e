-- Adds the chances of the files that came and takes off those of the files that went. Other rows are not written again.
CREATE OR REPLACE TEMP TABLE chances_changed AS
FROM chances_come
UNION ALL
SELECT nid_engine, nid_c, nid_bg, -COLUMNS(* EXCLUDE (nid_engine, nid_c, nid_bg)) FROM chances_gone;

INSERT INTO chances_changed
FROM raw.chance_totals WHERE (nid_engine, nid_c, nid_bg) IN (SELECT (nid_engine, nid_c, nid_bg) FROM chances_changed);

DELETE FROM raw.chance_totals WHERE (nid_engine, nid_c, nid_bg) IN (SELECT (nid_engine, nid_c, nid_bg) FROM chances_changed);

INSERT INTO raw.chance_totals
SELECT nid_engine, nid_c, nid_bg, sum(COLUMNS(* EXCLUDE (nid_engine, nid_c, nid_bg)))
FROM chances_changed
GROUP BY nid_engine, nid_c, nid_bg
HAVING sum(linked + measured + of_several_balises + by_radio) > 0
