WITH events AS MATERIALIZED (
    FROM timeline WHERE nid_engine = $engine AND event_time BETWEEN $start AND $end
),

far_off AS (
    SELECT o.nid_c, o.nid_rbc, to_seconds(quantile_disc(o.offset_s, 0.5)) AS ahead
    FROM clock_offsets AS o
    JOIN journeys AS j USING (nid_engine, journey_id)
    WHERE nid_engine = $engine AND j.started_at <= $end AND j.ended_at >= $start AND abs(o.offset_s) > 240
    GROUP BY ALL
),

payloads AS MATERIALIZED (
    SELECT
        message_id AS record_id, source, medium, direction, language, payload, event_time,
        if(source = 'rbc', coalesce(event_time - ahead, event_time), event_time) AS train_time
    FROM messages
    LEFT JOIN far_off USING (nid_c, nid_rbc)
    WHERE nid_engine = $engine AND event_time BETWEEN $start - INTERVAL 15 HOUR AND $end + INTERVAL 15 HOUR
        AND (event_time BETWEEN $start AND $end OR train_time BETWEEN $start - INTERVAL 5 MINUTE AND $end + INTERVAL 5 MINUTE)
),

-- As radio_matches, which would go through the engine's whole history.
twins AS (
    SELECT j.record_id, l.record_id AS rbc_record_id, l.event_time AS rbc_time
    FROM payloads AS j
    JOIN payloads AS l USING (payload, medium)
    WHERE j.source = 'jru' AND l.source = 'rbc' AND abs(epoch(l.train_time - j.event_time)) <= 300
    QUALIFY row_number() OVER (PARTITION BY l.record_id ORDER BY abs(epoch(l.train_time - j.event_time)), j.record_id) = 1
),

-- A rule on a message's content finds the same in the JRU and in the RBC's log.
distinct_events AS (
    SELECT e.*, coalesce(twin.record_id, e.record_id) AS anchor
    FROM events AS e
    LEFT JOIN (FROM twins SEMI JOIN events USING (record_id)) AS twin ON twin.rbc_record_id = e.record_id
    QUALIFY row_number() OVER (PARTITION BY anchor, e.step, e.event ORDER BY e.source) = 1
),

kept AS (
    SELECT
        *, count(*) OVER () AS total, bool_and(weight = 'routine' AND kind <> 'balise') OVER (PARTITION BY anchor) AS routine
    FROM distinct_events
    ORDER BY routine AND abs(epoch(event_time - $at)) > 300, abs(epoch(event_time - $at)), sequence, step
    LIMIT $most
),

contents AS (
    SELECT message_id AS record_id, list(nid_packet ORDER BY position) AS packets
    FROM packets
    WHERE nid_packet <> 255
    GROUP BY message_id
)

SELECT k.*, m.medium, m.direction, m.language, m.payload, coalesce(p.packets, []) AS packets, t.rbc_record_id, t.rbc_time
FROM kept AS k
LEFT JOIN payloads AS m ON m.record_id = k.record_id AND k.step = 0
LEFT JOIN contents AS p ON p.record_id = m.record_id
LEFT JOIN (SELECT DISTINCT ON (record_id) * FROM twins ORDER BY rbc_time) AS t ON t.record_id = k.record_id
ORDER BY k.sequence, k.record_id, k.step, k.event
