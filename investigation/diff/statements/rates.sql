-- For each rate and place: the passages in each period, and those with at least one such event.
-- An event's place is the LRBG. Events without one are counted against journeys.
-- Interventions are counted from the records, so that a period without a replay does not seem to have none.
WITH noted AS (
    SELECT record_id, 'emergency brakes' AS rate, NULL AS nid_c, NULL AS nid_bg FROM jru_3 WHERE m_brake_command_state = 1
    UNION ALL
    SELECT record_id, 'service brakes', NULL, NULL FROM jru_4 WHERE m_brake_command_state = 1
    UNION ALL
    SELECT record_id, NULL, NULL, NULL FROM mode_intervals WHERE mode = 'TR'
    UNION ALL
    SELECT record_id, 'read errors', nid_c, nid_errorbg FROM jru_12
),

recorded AS (
    SELECT
        unnest([n.rate] || if(r.speed_kmh > 0 AND r.source = 'jru' AND n.rate IS DISTINCT FROM 'read errors', ['interventions'], [])) AS rate,
        r.nid_engine, r.event_time,
        if(n.nid_bg < 16383, n.nid_c, r.lrbg_nid_c) AS nid_c, if(n.nid_bg < 16383, n.nid_bg, r.lrbg_nid_bg) AS nid_bg
    FROM noted AS n
    JOIN records AS r USING (record_id)
),

events AS (
    SELECT r.rate, j.journey_id, r.event_time, r.nid_c, r.nid_bg
    FROM recorded AS r
    ASOF JOIN journeys AS j ON j.nid_engine = r.nid_engine AND j.started_at <= r.event_time
    WHERE r.rate IS NOT NULL
    UNION ALL
    SELECT 'trips', journey_id, started_at, lrbg_nid_c, lrbg_nid_bg FROM mode_intervals WHERE mode = 'TR'
    UNION ALL
    SELECT 'read errors', journey_id, event_time, nid_c, nid_bg FROM balise_passages WHERE len(balises_read) < balises
    UNION ALL
    SELECT 'read errors', journey_id, event_time, nid_c, nid_bg FROM linking WHERE outcome = 'missed'
    UNION ALL
    SELECT 'radio gaps', journey_id, started_at, lrbg_nid_c, lrbg_nid_bg FROM radio_gaps WHERE exceeded OR NOT radio_hole
),

hits AS (
    SELECT
        rate, nid_c, nid_bg, bool_or(event_time >= $before_start AND event_time < $before_end) AS before,
        bool_or(event_time >= $after_start AND event_time < $after_end) AS after
    FROM events
    GROUP BY rate, nid_c, nid_bg, journey_id
),

passages AS (
    SELECT g.event_time, g.nid_c, g.nid_bg, j.jru_records > 0 AS recorded, g.level IN ('2', '3') AS by_radio, false AS missed
    FROM route_groups AS g
    JOIN journeys AS j USING (journey_id)
    WHERE g.basis <> 'announced'
    UNION ALL
    SELECT event_time, nid_c, nid_bg, true, false, true FROM linking WHERE outcome = 'missed'
    UNION ALL
    SELECT
        started_at, NULL, NULL, jru_records > 0,
        journey_id IN (SELECT journey_id FROM level_intervals WHERE level IN ('2', '3')), false
    FROM journeys
),

counted AS (
    SELECT
        nid_c, nid_bg, recorded, by_radio, missed,
        count(*) FILTER (event_time >= $before_start AND event_time < $before_end) AS before,
        count(*) FILTER (event_time >= $after_start AND event_time < $after_end) AS after
    FROM passages
    GROUP BY ALL
),

cells AS (
    SELECT rate, nid_c, nid_bg, before, after, 0 AS hit_before, 0 AS hit_after
    FROM counted, unnest(['trips', 'emergency brakes', 'service brakes', 'read errors', 'radio gaps', 'interventions']) AS rates (rate)
    WHERE CASE rate
        WHEN 'trips' THEN NOT missed WHEN 'radio gaps' THEN by_radio WHEN 'read errors' THEN recorded
        ELSE recorded AND NOT missed
    END
    UNION ALL
    SELECT rate, nid_c, nid_bg, 0, 0, count(*) FILTER (before), count(*) FILTER (after)
    FROM hits
    GROUP BY rate, nid_c, nid_bg
)

SELECT
    rate, nid_c, nid_bg, sum(hit_before)::BIGINT AS events_before, sum(hit_after)::BIGINT AS events_after,
    greatest(sum(before), events_before)::BIGINT AS passages_before,
    greatest(sum(after), events_after)::BIGINT AS passages_after
FROM cells
GROUP BY rate, nid_c, nid_bg
HAVING nid_bg IS NOT NULL OR events_before + events_after > 0
ORDER BY rate, nid_c, nid_bg
