-- Each country, with its groups that were read, reported or announced.
WITH places AS (
    SELECT nid_c, nid_bg FROM route_groups
    UNION SELECT ref_nid_c, ref_nid_bg FROM track_updates
    UNION SELECT nid_c, NULL FROM messages
)

SELECT nid_c, list(nid_bg) FILTER (nid_bg IS NOT NULL) AS groups FROM places WHERE nid_c IS NOT NULL GROUP BY nid_c ORDER BY nid_c
