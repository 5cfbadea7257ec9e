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
SELECT
    l.record_id,
    NOT p.linked AS failed,
    format('Group {}/{} is announced by linking but marked as unlinked', l.nid_c, l.nid_bg) AS summary,
    {announced_by: l.sender, ref_nid_c: l.ref_nid_c, ref_nid_bg: l.ref_nid_bg, passage_id: l.passage_id} AS evidence,
    l.nid_c, l.nid_bg
FROM linking AS l
LEFT JOIN balise_passages AS p USING (passage_id)
WHERE l.outcome <> 'not reached'
