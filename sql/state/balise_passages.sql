/*
description = "One passage of a train over a balise group, from the telegrams in its JRU."
stored = true

[columns]
passage_id = "The record_id of the first telegram."
leg = "Counts the journey's changes of running direction."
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
WITH passages AS (
    SELECT
        f.passage_id, f.journey_id, f.nid_engine, f.leg, f.sequence, f.event_time, f.nid_c, f.nid_bg, f.blind_m,
        f.speed_kmh, f.mode, f.level, f.distance_m AS first_m, t.* EXCLUDE (passage_id, journey_id, last_pig),
        t.last_pig - f.n_pig AS pig_change
    FROM balise_reads AS f
    -- A train that is shut down over a group finishes the passage on another journey's axis.
    JOIN (
        SELECT
            passage_id, journey_id, arg_max(n_pig, sequence) AS last_pig,
            bool_and(q_link = 1) AS linked, max(system_version) AS system_version, max(n_total) + 1 AS balises,
            bit_or(1 << n_pig) AS read_bits, max(distance_m) AS last_m,
            arg_min(distance_m, n_pig) AS distance_m, arg_min(doubt_m, n_pig) AS doubt_m
        FROM balise_reads
        GROUP BY passage_id, journey_id
    ) AS t USING (passage_id, journey_id)
    WHERE f.ordinal = 1
),

reported AS (
    SELECT p.passage_id, arg_max(r.direction, r.sequence) AS direction, arg_min(r.location_m, r.sequence) AS location_m
    FROM passages AS p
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
FROM passages AS p
LEFT JOIN reported AS r USING (passage_id)
ORDER BY p.nid_engine, p.sequence
