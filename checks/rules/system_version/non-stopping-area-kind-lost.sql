/*
id = "non-stopping-area-kind-lost"
title = "A tunnel or bridge shows as a plain non-stopping area on baseline 3 trains"
severity = "info"
clause = "G79 5.2"
versions = "1.0-1.1"
scope = "message"
needs = "packet_68"
explanation = """Version 1 tells tunnels (M_TRACKCOND = 0) and bridges (1) from other non-stopping areas. A baseline 3 \
train shows all three alike."""
action = "If operating rules depend on the kind, add a text message."
*/
SELECT
    p.message_id AS record_id,
    p.position,
    list_sort(list_distinct([['a tunnel', 'a bridge'][each.m_trackcond + 1] FOR each IN d.conditions])) AS kinds,
    CASE WHEN p.sound THEN coalesce(len(kinds) > 0, false) END AS failed,
    format(
        'Packet 68 marks {}, which baseline 3 trains show as a plain non-stopping area', array_to_string(kinds, ' and ')
    ) AS summary,
    {packet: packet_at(p), m_trackcond: [each.m_trackcond FOR each IN d.conditions]} AS evidence
FROM trackside_packets AS p
JOIN packet_68 AS d USING (message_id, position)
WHERE list_contains($versions, p.language)
