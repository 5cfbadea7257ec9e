/*
description = """The balise groups along each journey, in one list: those read, those known only as the LRBG of a \
position, and those announced by linking but not seen. Trains are compared by these."""
stored = true

[columns]
event_time = "When the group was read, first reported or announced."
nid_c = "Country or region of the group."
nid_bg = "The group."
direction = "1 nominal, 0 reverse, NULL unknown."
location_m = "Where it lies on the journey's axis."
basis = "'read', 'reported' or 'announced'."
level = "The train's level there. NULL for an announced group."
*/
SELECT
    journey_id, nid_engine, leg, event_time, nid_c, nid_bg, direction, location_m,
    CASE WHEN passage_id IS NULL THEN 'reported' ELSE 'read' END AS basis, level
FROM group_references
UNION ALL
SELECT journey_id, nid_engine, leg, event_time, nid_c, nid_bg, direction, expected_m, 'announced', NULL
FROM linking
WHERE outcome <> 'found' AND expected_m IS NOT NULL
ORDER BY nid_engine, event_time, location_m
