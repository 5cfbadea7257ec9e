/*
id = "unlinked-group-announced"
title = "Linking announces a group that is marked as unlinked"
severity = "error"
clause = "SUBSET-040 4.2.4.8.1"
scope = "journey"
explanation = """A group with Q_LINK = 0 must never appear in linking: the reaction to a fault in an unlinked group \
would contradict the announced linking reaction. An announced group whose telegrams were not recorded cannot be judged."""
action = "Set Q_LINK = 1 in the group, or take it out of packet 5."
*/
WITH unmatched AS (
    SELECT * FROM balise_passages WHERE NOT linked AND passage_id NOT IN (SELECT passage_id FROM linking WHERE passage_id IS NOT NULL)
),

-- The fault is the same where the train never used the linking: it was replaced, or its direction is unknown.
unused AS (
    SELECT r.record_id, r.sender, r.ref_nid_c, r.ref_nid_bg, p.nid_c, p.nid_bg, p.passage_id
    FROM (SELECT * FROM received_packets WHERE nid_packet = 5 AND applies IS NOT FALSE AND journey_id IN (SELECT journey_id FROM unmatched)) AS r
    JOIN linking_entries AS e USING (message_id, position)
    JOIN unmatched AS p
        ON p.journey_id = r.journey_id AND p.nid_bg = e.nid_bg
        AND p.nid_c = coalesce(e.nid_c, r.ref_nid_c, r.nid_c)
    WHERE r.sequence < p.sequence
    QUALIFY row_number() OVER (PARTITION BY p.passage_id ORDER BY r.sequence DESC, r.position) = 1
),

announced AS (
    SELECT record_id, sender, ref_nid_c, ref_nid_bg, nid_c, nid_bg, passage_id FROM linking WHERE outcome <> 'not reached'
    UNION ALL
    SELECT * FROM unused
)

SELECT
    l.record_id,
    NOT p.linked AS failed,
    format('Group {}/{} is announced by linking but marked as unlinked', l.nid_c, l.nid_bg) AS summary,
    {announced_by: l.sender, ref_nid_c: l.ref_nid_c, ref_nid_bg: l.ref_nid_bg, passage_id: l.passage_id} AS evidence,
    l.nid_c, l.nid_bg
FROM announced AS l
LEFT JOIN balise_passages AS p USING (passage_id)
