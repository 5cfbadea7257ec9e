/*
description = "The linked groups along each leg. Unlinked ones come and go with the works."
view = true
fleet = true

[columns]
towards = "The next of them."
*/
SELECT *, lead({nid_c: nid_c, nid_bg: nid_bg}) OVER (PARTITION BY journey_id, leg ORDER BY location_m, nid_bg) AS towards
FROM (
    SELECT journey_id, leg, event_time, nid_c, nid_bg, direction, location_m, basis
    FROM route_groups
    ANTI JOIN (SELECT journey_id, nid_c, nid_bg FROM balise_passages WHERE NOT linked) USING (journey_id, nid_c, nid_bg)
    WHERE direction IS NOT NULL AND location_m IS NOT NULL
    QUALIFY nid_bg IS DISTINCT FROM lag(nid_bg) OVER (PARTITION BY journey_id, leg ORDER BY location_m, nid_bg)
)
