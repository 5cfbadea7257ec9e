-- These groups in every edition, with their telegrams. A group is NID_C * 16384 + NID_BG.
WITH wanted AS (
    FROM design_groups WHERE nid_c::INTEGER * 16384 + nid_bg IN (SELECT unnest($groups::INTEGER[]))
),

telegrams AS (
    SELECT edition, group_number, list({n_pig: n_pig, payload: payload} ORDER BY n_pig, payload) AS telegrams
    FROM design_telegrams
    SEMI JOIN wanted USING (edition, group_number)
    GROUP BY ALL
)

SELECT
    edition, nid_c, nid_bg, line, kilometre, edge, edge_m, balises, switchable, linked,
    coalesce(telegrams, []) AS telegrams
FROM wanted
LEFT JOIN telegrams USING (edition, group_number)
ORDER BY edition, group_number
