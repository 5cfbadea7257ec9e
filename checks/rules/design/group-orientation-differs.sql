/*
id = "group-orientation-differs"
title = "A group lies the other way round than designed"
severity = "warning"
clause = "Design data"
scope = "journey"
needs = "design_periods"
yields_to = ["group-passed-wrong-way"]
explanation = """The order of a group's telegrams shows the direction in which it was passed, and the designed places of \
the groups around it show which way the train ran along the edge or the line. It cannot be judged if one balise was \
read, if the design gives no direction or gives the identity twice, or if the odometry bears out no neighbour's place."""
action = "Check whether the balises are laid in the wrong order, or the design's nominal direction is wrong."
*/
WITH passed AS (
    SELECT
        record_id, nid_c, nid_bg, edition, read_direction,
        abs(edge_votes) >= 3 AND edge_sense IS NOT NULL AS by_edge,
        CASE
            WHEN by_edge THEN sign(edge_votes) = edge_sense
            WHEN abs(line_votes) >= 3 THEN sign(line_votes) = line_sense
        END::TINYINT AS designed_direction
    FROM designed_steps
)

SELECT
    record_id,
    read_direction <> designed_direction AS failed,
    format('Group {}/{} was passed in its {} direction, but by the design the train ran in the other',
        nid_c, nid_bg, if(read_direction = 1, 'nominal', 'reverse')) AS summary,
    {edition: edition, direction: read_direction, designed_direction: designed_direction,
        basis: if(by_edge, 'edge', 'kilometre')} AS evidence,
    nid_c, nid_bg
FROM passed
UNION ALL
SELECT record_id, NULL, NULL, NULL, NULL, NULL FROM groups_met WHERE entries > 1
