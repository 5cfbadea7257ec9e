/*
description = """Every event of every train in plain words, from its JRU and the RBC logs. Each record gives at least one \
row; a radio message that both recorded is shown once, as the JRU has it (radio_matches gives the other record). \
Filter by nid_engine and by time or event_time."""

[columns]
event = "What happened. It may hold recorded text"
kind = """authority, balise, border, brake, driver, error, finding, information, level, loop, mode, national values, position, radio, \
radio gap, session, supervision, text, train or tsr"""
weight = "notable (such as a brake command or a trip), ordinary, or routine (such as a position report)"
path = "The file that holds the record"
byte_offset = "Where the record begins in that file, after any decompression"
clock = "NULL, or why `time` is doubted: unset, reset, jump or backward"
step = "Orders the events of one record: 0 is the record itself, the others follow from it"
*/
-- Joins name the engine and the time where they can, so that a filter on either reaches both sides' row groups.
WITH traffic AS (
    SELECT
        r.* REPLACE (
            coalesce(r.speed_kmh, p.speed_kmh) AS speed_kmh, coalesce(r.mode, p.mode) AS mode,
            coalesce(r.level, p.level) AS level, coalesce(r.d_lrbg_m, p.d_lrbg_m) AS d_lrbg_m,
            coalesce(r.lrbg_nid_c, p.lrbg_nid_c) AS lrbg_nid_c, coalesce(r.lrbg_nid_bg, p.lrbg_nid_bg) AS lrbg_nid_bg
        ),
        p.supervision, p.m_sdmsupstat, m.medium, m.direction, m.nid_message AS nid_radio, m.n_pig, m.n_total, m.nid_loop,
        m.nid_c || '/' || m.nid_bg AS balise_group,
        concat(if(m.peer = 'riu', 'infill unit', 'RBC'), ' ' || m.nid_c || '/' || m.nid_rbc) AS peer
    FROM records AS r
    LEFT JOIN messages AS m
        ON m.message_id = r.record_id AND m.nid_engine = r.nid_engine AND m.event_time = r.event_time
    LEFT JOIN timeline_readings AS p
        ON p.record_id = r.record_id AND p.nid_engine = r.nid_engine AND p.event_time = r.event_time
    -- These are the juridical messages that timeline_contents words.
    WHERE NOT (r.source = 'jru' AND r.body = 'decoded' AND r.nid_message IN (2, 3, 4, 11, 12, 13, 16, 18, 19, 23, 38, 39, 43, 49))
),

titled AS (
    SELECT
        r.*, 0 AS step,
        coalesce(
            r.medium, CASE WHEN r.source = 'rbc' THEN 'radio' END,
            CASE r.nid_message WHEN 1 THEN 'position' WHEN 20 THEN 'supervision' ELSE 'train' END
        ) AS kind,
        CASE
            WHEN r.nid_radio IN (15, 16, 40, 154) OR r.body = 'damaged' OR r.m_sdmsupstat >= 3 THEN 'notable'
            WHEN r.nid_radio IN (24, 132, 136, 146) OR r.medium = 'balise' OR coalesce(r.m_sdmsupstat, 0) < 2 AND r.supervision IS NOT NULL THEN 'routine'
            WHEN r.source = 'jru' AND r.nid_message IN (1, 17, 21, 22, 44, 45, 46, 53, 255) THEN 'routine'
            ELSE 'ordinary'
        END AS weight,
        CASE r.medium
            WHEN 'balise' THEN concat('telegram from group ', r.balise_group, format(', balise {} of {}', r.n_pig + 1, r.n_total + 1))
            WHEN 'loop' THEN concat('message from loop ', r.nid_loop)
            WHEN 'radio' THEN concat(
                if(r.direction = 'from_train', 'to ', 'from '), r.peer, ': ', coalesce(t.title, 'unknown'),
                ' (message ' || r.nid_radio || ')'
            )
            ELSE concat(
                coalesce(r.supervision, t.title, concat('juridical message ', r.nid_message_recorded)),
                CASE r.body WHEN 'damaged' THEN ', damaged' WHEN 'opaque' THEN ', not decoded' END
            )
        END AS event
    FROM traffic AS r
    LEFT JOIN timeline_titles AS t
        ON t.family = if(r.medium = 'radio' OR r.source = 'rbc', 'radio', 'jru')
        AND t.number = if(r.medium = 'radio', r.nid_radio, r.nid_message)
),

events AS (
    FROM titled
    UNION ALL BY NAME
    SELECT r.*, c.step, c.kind, c.weight, c.event
    FROM timeline_contents AS c
    JOIN records AS r USING (record_id)
    WHERE c.step > 0 OR r.body = 'decoded'
    UNION ALL BY NAME
    SELECT r.* REPLACE (coalesce(r.mode, e.mode) AS mode), e.step, e.kind, e.weight, e.event, true AS effect
    FROM timeline_effects AS e
    JOIN records AS r USING (nid_engine, record_id)
),

-- The journeys that both sources cover, by each RBC's clock. No other journey's lines are within 5 minutes of one.
logged_journeys AS (
    SELECT
        nid_engine, o.nid_c, o.nid_rbc,
        epoch_ms(j.started_at) + (o.offset_s * 1000)::BIGINT - 300000 AS first_ms,
        epoch_ms(j.ended_at) + (o.offset_s * 1000)::BIGINT + 300000 AS last_ms
    FROM journeys AS j
    JOIN clock_offsets AS o USING (nid_engine, journey_id)
),

twice_recorded AS (
    SELECT m.nid_engine, m.event_time, m.message_id
    FROM messages AS m
    SEMI JOIN (SELECT *, unnest(generate_series(first_ms // 3600000, last_ms // 3600000)) AS hour FROM logged_journeys) AS j
        ON j.nid_engine = m.nid_engine AND j.hour = epoch_ms(m.event_time) // 3600000
        AND epoch_ms(m.event_time) BETWEEN j.first_ms AND j.last_ms
        AND coalesce(j.nid_c = m.nid_c AND j.nid_rbc = m.nid_rbc, true)
    WHERE m.source = 'rbc'
),

-- In such a journey, a line of the RBC's log repeats a JRU record unless it is listed as unmatched.
merged AS (
    SELECT e.*, e.step = 0 AND u.outcome = 'lost' AS lost
    FROM events AS e
    LEFT JOIN unmatched_messages AS u ON u.record_id = e.record_id AND u.nid_engine = e.nid_engine
    LEFT JOIN twice_recorded AS j
        ON j.message_id = e.record_id AND j.nid_engine = e.nid_engine AND j.event_time = e.event_time
    WHERE e.source = 'jru' OR e.effect OR e.nid_message IS NULL OR j.message_id IS NULL OR u.record_id IS NOT NULL
)

SELECT
    e.nid_engine, e.time,
    concat(e.event, CASE WHEN e.lost THEN if(e.source = 'jru', ', missing in the RBC''s log', ', missing in the JRU') END) AS event,
    e.kind, if(e.lost, 'notable', e.weight) AS weight, e.source,
    e.speed_kmh, e.mode, e.level, e.lrbg_nid_c, e.lrbg_nid_bg, e.d_lrbg_m,
    f.path, e.byte_offset, e.recording_id, e.record_id, e.event_time, e.clock, e.sequence, e.step
FROM merged AS e
LEFT JOIN recordings AS f USING (recording_id)
ORDER BY e.nid_engine, e.sequence, e.record_id, e.step, e.event
