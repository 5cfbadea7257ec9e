/*
id = "national-values-without-country"
title = "National values name no country in version 1"
severity = "error"
clause = "SUBSET-040 6.2.1.5"
versions = "1.0-1.1"
scope = "message"
needs = "packet_3"
explanation = """Version 1's layout of packet 3 allows an empty list of NID_C, but what a train does with such values is \
undefined."""
action = "List at least one NID_C."
*/
SELECT
    p.message_id AS record_id,
    p.position,
    CASE WHEN p.sound THEN d.n_iter = 0 END AS failed,
    'Packet 3 has N_ITER = 0, so its national values apply to no NID_C' AS summary,
    {packet: packet_at(p), n_iter: d.n_iter} AS evidence
FROM trackside_packets AS p
JOIN packet_3 AS d USING (message_id, position)
WHERE list_contains($versions, p.language)
