/*
description = "One passage of a train over a balise group, from the telegrams in its JRU."
stored = true

[columns]
passage_id = "The record_id of the first telegram."
sequence = "The first telegram's place in the engine's order of events."
event_time = "When the first balise was read."
nid_c = "Country or region of the group."
nid_bg = "The group."
direction = "1 if passed in its nominal direction, 0 in reverse, NULL if unknown."
linked = "Whether the group is marked as linked (Q_LINK)."
system_version = "The highest version among its telegrams."
balises = "How many balises the group has (N_TOTAL + 1)."
balises_read = "N_PIG of each balise read, in ascending order."
distance_m = "Distance run when the reference balise (N_PIG 0, else the nearest to it) was read."
location_m = "Where the group lies on the axis: distance_m less the antenna's offset, where positions show it."
before_m = "How far before distance_m the first balise was read."
beyond_m = "How far beyond it the last one was."
doubt_m = "Running total of the axis's own possible error. Use the difference between two passages."
blind_m = "Running total of the metres that the JRU did not record."
speed_kmh = "Speed at the first balise."
mode = "Mode at the first balise."
level = "Level at the first balise."
*/
WITH reported AS (
    SELECT p.passage_id, arg_max(r.direction, r.sequence) AS direction, arg_min(r.location_m, r.sequence) AS location_m
    FROM passage_extents AS p
    JOIN lrbg_reports AS r USING (journey_id, leg, nid_c, nid_bg)
    WHERE r.sequence >= p.sequence AND abs(r.location_m - p.distance_m) <= 40
    GROUP BY p.passage_id
)

SELECT
    p.passage_id, p.journey_id, p.nid_engine, p.leg, p.sequence, p.event_time, p.nid_c, p.nid_bg,
    -- One balise gives no direction (026 3.4.2); the on-board then takes it from linking and reports it.
    (CASE WHEN p.pig_change > 0 THEN 1 WHEN p.pig_change < 0 THEN 0 ELSE r.direction END)::TINYINT AS direction,
    p.linked, p.system_version, p.balises,
    list_filter([0, 1, 2, 3, 4, 5, 6, 7], lambda pig: (p.read_bits >> pig) & 1 = 1) AS balises_read,
    p.distance_m, coalesce(r.location_m, p.distance_m) AS location_m,
    round(p.distance_m - p.first_m, 2) AS before_m, round(p.last_m - p.distance_m, 2) AS beyond_m, p.doubt_m, p.blind_m,
    p.speed_kmh, p.mode, p.level
FROM passage_extents AS p
LEFT JOIN reported AS r USING (passage_id)
ORDER BY p.nid_engine, p.sequence
