-- The telegrams of the groups that the slice's trains read.
WITH read AS (
    SELECT edition, group_number
    FROM design_groups
    SEMI JOIN (SELECT DISTINCT nid_c, nid_bg FROM balise_passages) USING (nid_c, nid_bg)
)

FROM whole SEMI JOIN read USING (edition, group_number)
