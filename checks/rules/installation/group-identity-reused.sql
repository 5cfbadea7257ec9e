/*
id = "group-identity-reused"
title = "A design gives one identity to groups in two places"
severity = "error"
clause = "SUBSET-040 4.2.4.2; SUBSET-026 3.18.4.4.2, 3.18.4.4.3"
scope = "design"
explanation = """A group that is marked as linked must have an identity of its own. Unlinked groups may share one. Where \
the design does not say whether they are linked, the finding is a warning. Two entries are in two places if their \
coordinates, their edges, or their tracks or kilometres on one line differ. Entries that nothing tells apart may be one \
group listed twice, and are not judged."""
action = "Give one of the groups another NID_BG, and correct the linking that announces it."
facts = "the places of the entries that share an identity"

[limits]
same_place_m = 25
*/
WITH pairs AS (
    SELECT
        g.record_id, g.nid_c, g.nid_bg, o.record_id AS other_id, g.linked OR o.linked AS linked,
        {file: o.file, line: o.file_line, railway_line: o.line, kilometre: o.kilometre, track: o.track} AS other,
        CASE
            WHEN g.edge = o.edge AND g.edge_m + o.edge_m IS NOT NULL THEN abs(g.edge_m - o.edge_m) > $same_place_m
            WHEN g.edge <> o.edge AND g.file = o.file THEN true
            -- A degree of latitude is about 111 km.
            WHEN 111000 * sqrt((g.latitude - o.latitude) ** 2 + ((g.longitude - o.longitude) * cos(radians(g.latitude))) ** 2)
                > $same_place_m THEN true
            WHEN g.line IS NOT DISTINCT FROM o.line THEN abs(g.kilometre - o.kilometre) * 1000 > $same_place_m OR g.track <> o.track
            -- At a junction, one place has a kilometre on each of two lines.
            ELSE g.line <> o.line AND g.latitude + o.latitude IS NULL
        END AS apart
    FROM design_groups AS g
    LEFT JOIN design_groups AS o ON o.nid_c = g.nid_c AND o.nid_bg = g.nid_bg AND o.record_id < g.record_id
)

SELECT
    record_id, nid_c, nid_bg,
    CASE WHEN other_id IS NULL OR NOT linked THEN false WHEN apart THEN true END AS failed,
    if(linked, NULL, 'warning') AS severity,
    format(
        'The identity {}/{} is also that of the group in {}{}; {}', nid_c, nid_bg,
        concat_ws(':', other.file, other.line),
        coalesce(' (' || nullif(concat_ws(', ', other.railway_line, 'km ' || other.kilometre, 'track ' || other.track), '') || ')', ''),
        if(linked, 'a linked group must have its own', 'that is allowed only if both are unlinked')
    ) AS summary,
    {other: other, linked: linked} AS evidence
FROM pairs
QUALIFY row_number() OVER (PARTITION BY record_id ORDER BY failed IS TRUE DESC, failed NULLS FIRST, linked DESC, other_id) = 1
