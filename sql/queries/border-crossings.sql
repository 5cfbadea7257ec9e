/*
description = """Border crossings, with the packets seen in each phase. After guideline 76, A.4: I prepares the change, \
II makes it, III checks it. The packets are those in the JRU that apply to the running direction."""
[parameters]
kind = { help = "Only borders of this kind: level, rbc, nid_c or version." }
reach_m = { type = "number", default = 3000, help = "Metres before and after the border at which phase I begins and III ends." }
near_m = { type = "number", default = 100, help = "Metres either side of the border that make up phase II." }
*/
WITH crossings AS (
    FROM border_crossings
    WHERE ($kind IS NULL OR kind = $kind) AND ($engine IS NULL OR nid_engine = $engine)
        AND ($country IS NULL OR lrbg_nid_c = $country) AND event_time >= $since AND event_time < $until
),

-- A telegram is placed by its own group, a radio message by the train's LRBG.
received AS (
    SELECT
        r.nid_engine, r.sequence, p.nid_packet, p.q_dir,
        if(m.medium = 'balise', m.nid_c, r.lrbg_nid_c) AS nid_c, if(m.medium = 'balise', m.nid_bg, r.lrbg_nid_bg) AS nid_bg,
        if(m.medium = 'balise', 0, r.d_lrbg_m) AS beyond_m
    FROM packets AS p
    JOIN messages AS m USING (message_id)
    JOIN records AS r ON r.record_id = m.message_id AND r.nid_engine = m.nid_engine
    WHERE r.source = 'jru' AND m.direction = 'to_train' AND p.nid_packet <> 255
        AND r.nid_engine IN (SELECT nid_engine FROM crossings)
),

placed AS (
    SELECT g.journey_id, g.leg, g.distance_m + r.beyond_m AS distance_m, r.nid_packet
    FROM received AS r
    ASOF JOIN balise_passages AS g
        ON g.nid_engine = r.nid_engine AND g.nid_c = r.nid_c AND g.nid_bg = r.nid_bg AND g.sequence <= r.sequence
    WHERE coalesce(r.q_dir IN (2, g.direction), true)
)

SELECT
    c.event_time AS time, c.nid_engine, c.kind, c.from_value, c.to_value, c.lrbg_nid_c || '/' || c.lrbg_nid_bg AS lrbg,
    c.speed_kmh, c.mode, round(epoch(c.event_time - c.announced_at), 1) AS announced_s,
    list(DISTINCT p.nid_packet ORDER BY p.nid_packet) FILTER (p.distance_m < c.distance_m - $near_m) AS phase_1_preparation,
    list(DISTINCT p.nid_packet ORDER BY p.nid_packet) FILTER (abs(p.distance_m - c.distance_m) <= $near_m) AS phase_2_change,
    list(DISTINCT p.nid_packet ORDER BY p.nid_packet) FILTER (p.distance_m > c.distance_m + $near_m) AS phase_3_control,
    c.record_id
FROM crossings AS c
LEFT JOIN placed AS p ON p.journey_id = c.journey_id AND p.leg = c.leg AND abs(p.distance_m - c.distance_m) <= $reach_m
GROUP BY ALL
ORDER BY time, c.nid_engine, c.kind
