/*
description = """Each distinct telegram read, beside each telegram that an edition gives its balise. \
`checks/telegram_differences.py` compares them."""

[columns]
exemplar_ids = "Those of message_occurrences that have these bits. `exemplar_id` is the least."
open = "Its group can be switched, but the design gives none of its balises a second telegram."
*/
WITH read AS (
    SELECT min(message_id) AS exemplar_id, list(message_id) AS exemplar_ids, nid_c, nid_bg, n_pig, payload
    FROM exemplars
    WHERE medium = 'balise'
    GROUP BY nid_c, nid_bg, n_pig, payload
),

open_groups AS (
    SELECT edition, group_number
    FROM design_telegrams
    SEMI JOIN (FROM design_groups WHERE switchable) USING (edition, group_number)
    GROUP BY ALL
    HAVING count(*) = count(DISTINCT n_pig)
)

SELECT
    r.exemplar_id, r.exemplar_ids, d.edition, r.nid_c, r.payload AS read, d.payload AS designed, d.bits,
    o.edition IS NOT NULL AS open
FROM read AS r
JOIN design_telegrams AS d ON d.nid_c = r.nid_c AND d.nid_bg = r.nid_bg AND d.n_pig = r.n_pig
LEFT JOIN open_groups AS o ON o.edition = d.edition AND o.group_number = d.group_number
