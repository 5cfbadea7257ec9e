-- The groups that the slice's trains met, and the others on their edges and tracks, in the editions of the slice's days.
WITH in_force AS NOT MATERIALIZED (
    FROM whole
    WHERE valid_from <= (SELECT max(event_time) FROM group_references) AND valid_until > (SELECT min(event_time) FROM group_references)
),

met AS MATERIALIZED (
    SELECT edition, group_number, line, track, edge
    FROM in_force
    SEMI JOIN (SELECT DISTINCT nid_c, nid_bg FROM group_references) USING (nid_c, nid_bg)
)

FROM in_force
WHERE hash(edition, group_number) IN (SELECT hash(edition, group_number) FROM met)
    OR edge IN (SELECT edge FROM met)
    OR hash(line, track) IN (SELECT hash(line, track) FROM met WHERE track IS NOT NULL)
