/*
id = "tsr-on-single-balise"
title = "An unlinked single balise carries a temporary speed restriction"
severity = "warning"
clause = "UIC 5.3; SUBSET-040 4.1.1.11"
scope = "journey"
needs = """exemplars \
WHERE medium = 'balise' AND (NOT complete OR message_id IN (SELECT message_id FROM exemplar_packets WHERE nid_packet = 65))"""
explanation = """Nothing tells a train that it has missed a lone unlinked balise, so the restriction would be lost \
without a trace. A telegram that breaks off before its end may hide one, and is not judged."""
action = "Lay the balises in pairs, or announce the group by linking."
*/
WITH restrictions AS (
    SELECT message_id, list(DISTINCT nid_tsr ORDER BY nid_tsr) AS nid_tsr
    FROM packet_65
    SEMI JOIN exemplars USING (message_id)
    GROUP BY message_id
)

SELECT
    o.message_id AS record_id,
    CASE WHEN r.nid_tsr IS NOT NULL THEN m.n_total = 0 AND m.q_link = 0 END AS failed,
    format('The unlinked single balise {}/{} carries TSR {}', m.nid_c, m.nid_bg, array_to_string(r.nid_tsr, ', ')) AS summary,
    {nid_tsr: r.nid_tsr} AS evidence
FROM exemplars AS m
JOIN message_occurrences AS o ON o.exemplar_id = m.message_id
LEFT JOIN restrictions AS r ON r.message_id = m.message_id
WHERE m.medium = 'balise' AND (r.nid_tsr IS NOT NULL OR (m.n_total = 0 AND m.q_link = 0 AND NOT m.complete))
