/*
id = "group-passed-wrong-way"
title = "A group was passed against the orientation that linking announced"
severity = "warning"
clause = "SUBSET-026 3.16.2.3.2, 3.4.4.4.7"
scope = "journey"
explanation = """The order of a group's telegrams shows the direction in which it was passed. If linking announced the \
other, the train rejects the group's message and is tripped. A group of which one balise was read shows no direction."""
action = "Check whether the balises are laid in the wrong order, or Q_LINKORIENTATION is wrong."
*/
SELECT
    passage_id AS record_id,
    CASE WHEN len(p.balises_read) > 1 THEN p.direction <> l.direction END AS failed,
    format('Group {}/{} was passed in its {} direction, but linking announced the other', p.nid_c, p.nid_bg,
        if(p.direction = 1, 'nominal', 'reverse')) AS summary,
    {direction: p.direction, announced_direction: l.direction, linking_record_id: l.record_id} AS evidence
FROM linking AS l
JOIN balise_passages AS p USING (passage_id)
WHERE p.linked AND p.balises > 1
