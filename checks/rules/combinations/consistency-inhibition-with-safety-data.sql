/*
id = "consistency-inhibition-with-safety-data"
title = "Packet 145 stands beside safety-related data"
severity = "warning"
clause = "SUBSET-040 4.2.4.1"
scope = "message"
needs = "trackside_packets WHERE nid_packet = 145"
explanation = """Packet 145 stops the train from braking when it misses a balise of the group. That is forbidden where \
missing the group's data for that direction could be hazardous. Which packets those are is the project's judgement, so \
the list is a limit and the finding a warning."""
action = "Remove packet 145 for that direction, or record the hazard analysis in a waiver."

[limits]
safety_packets = [65, 88]
*/
WITH safety_data AS (
    SELECT * FROM trackside_packets WHERE counted AND list_contains($safety_packets::INTEGER[], nid_packet)
),

-- Every balise may repeat packet 145; the group's message is judged once.
inhibitions AS (
    SELECT *, bit_or(directions) OVER (PARTITION BY whole_id) AS inhibited
    FROM trackside_packets
    WHERE nid_packet = 145 AND device = 'balise' AND NOT duplicate
    QUALIFY place = min(place) OVER (PARTITION BY whole_id)
),

beside AS (
    SELECT
        i.whole_id,
        list(packet_at(s) ORDER BY s.place) AS packets,
        array_to_string(list_sort(list(DISTINCT s.nid_packet)), ', ') AS types,
        bit_or(s.directions & i.inhibited) AS directions
    FROM inhibitions AS i
    JOIN safety_data AS s ON s.whole_id = i.whole_id AND s.directions & i.inhibited > 0
    GROUP BY i.whole_id
)

SELECT
    p.message_id AS record_id,
    p.position,
    clashing(p, b.packets IS NOT NULL) AS failed,
    format(
        'Packet 145 inhibits the reaction to a missed balise for {}, where the group also sends packet {}',
        directions_text(b.directions), b.types
    ) AS summary,
    {packet: packet_at(p), beside: b.packets} AS evidence,
    b.types AS content
FROM inhibitions AS p
LEFT JOIN beside AS b USING (whole_id)
