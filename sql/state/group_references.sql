/*
description = """The groups that distances can refer to: those passed, and those known only as the LRBG of a position \
(before the recording began, before a turnback, or where the RBC's log is all there is)."""
*/
SELECT
    journey_id, nid_engine, leg, sequence, event_time, nid_c, nid_bg, direction, location_m, passage_id,
    passage_id AS record_id, distance_m, doubt_m, blind_m, level
FROM balise_passages
UNION ALL
SELECT
    r.journey_id, r.nid_engine, r.leg, r.sequence, r.event_time, r.nid_c, r.nid_bg, r.direction, r.location_m, NULL,
    r.record_id, NULL, r.doubt_m, r.blind_m, r.level
FROM lrbg_reports AS r
ANTI JOIN balise_passages AS p
    ON p.journey_id = r.journey_id AND p.leg = r.leg AND p.nid_c = r.nid_c AND p.nid_bg = r.nid_bg
    AND p.event_time BETWEEN r.event_time - INTERVAL 10 MINUTE AND r.event_time + INTERVAL 2 SECOND
