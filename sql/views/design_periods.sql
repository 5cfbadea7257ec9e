/*
description = """When each edition holds in each country or region: from its date until that of the next edition that has \
groups of this NID_C. Of two with one date, the later import holds, and the other has no row."""
[columns]
edition = "Counts the imports from 1"
valid_from = "The first moment at which it holds; -infinity for always"
valid_until = "The first at which it no longer does; infinity for the latest"
*/
WITH dated AS (
    SELECT nid_c, coalesce(valid_from::TIMESTAMP, '-infinity') AS valid_from, max(edition) AS edition
    FROM (SELECT DISTINCT edition, nid_c FROM raw.design_groups)
    JOIN design_editions USING (edition)
    GROUP BY ALL
)
SELECT edition, nid_c, valid_from, lead(valid_from, 1, 'infinity') OVER (PARTITION BY nid_c ORDER BY valid_from) AS valid_until
FROM dated
