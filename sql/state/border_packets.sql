/*
description = """The packets of received_packets that belong to borders: national values, orders for a level, an RBC, \
a session or a network. Those of a group that linking rejects are left out."""

[columns]
whole_id = "The passage of its group, or its radio message."
whole_sequence = "The sequence at which that begins."
recalled = "It comes from journey_memory, which has settled that it applied and took effect."
*/
SELECT
    p.record_id, p.position, p.nid_packet, p.journey_id, p.nid_engine, p.source, p.leg, p.sequence, p.event_time,
    p.distance_m, p.speed_kmh, p.mode, p.level, p.sender, p.nid_c, p.nid_bg, p.nid_rbc, p.system_version, p.infill,
    p.ref_nid_c, p.ref_nid_bg, p.origin_m, p.basis_m, p.cleared_sequence, p.passage_id,
    coalesce(p.passage_id, p.record_id) AS whole_id, coalesce(b.sequence, p.sequence) AS whole_sequence,
    p.record_id IN (SELECT record_id FROM recalled_records) AS recalled,
    if(p.record_id IN (SELECT record_id FROM recalled_records), m.record_id IS NOT NULL, p.applies) AS applies
FROM received_packets AS p
LEFT JOIN balise_passages AS b USING (passage_id)
LEFT JOIN (SELECT DISTINCT * FROM recalled_records) AS m ON m.record_id = p.record_id AND m.position = p.position
ANTI JOIN rejected_passages AS r ON r.passage_id = p.passage_id AND r.certain
WHERE p.nid_packet IN (3, 41, 42, 45, 46, 131, 203)
