-- For each engine and group: the passages at which each rule of `blame` could have failed.
WITH counted AS (
    SELECT
        nid_engine, nid_c, nid_bg, count(*) FILTER (outcome = 'missed' OR passage_id IS NOT NULL) AS linked,
        count(measured_m) AS measured, 0 AS of_several_balises, 0 AS by_radio
    FROM linking GROUP BY nid_engine, nid_c, nid_bg
    UNION ALL
    SELECT nid_engine, nid_c, nid_bg, 0, 0, count(*), 0 FROM balise_passages WHERE balises > 1 GROUP BY nid_engine, nid_c, nid_bg
    UNION ALL
    SELECT nid_engine, nid_c, nid_bg, 0, 0, 0, count(*) FROM route_groups WHERE level IN ('2', '3') GROUP BY nid_engine, nid_c, nid_bg
)

SELECT nid_engine, nid_c, nid_bg, sum(COLUMNS(* EXCLUDE (nid_engine, nid_c, nid_bg)))::BIGINT
FROM counted
GROUP BY nid_engine, nid_c, nid_bg
HAVING sum(linked + measured + of_several_balises + by_radio) > 0
