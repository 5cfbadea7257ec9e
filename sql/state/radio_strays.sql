/*
description = "The radio messages that only one source has, in journeys that both sources cover."
needs = "radio_singles"

[columns]
lost = "The other source was recording then. False if that is not known."
run = "The same for messages that are missing one after the other."
*/
WITH strays AS (
    SELECT c.*, m.journey_id
    FROM radio_singles AS c
    JOIN journey_records AS m USING (record_id)
    SEMI JOIN journeys AS j ON j.journey_id = m.journey_id AND j.jru_records > 0 AND j.rbc_records > 0
),

slots AS (
    SELECT DISTINCT nid_engine, epoch_ms(event_time) // 600000 + unnest([-1, 0, 1]) AS slot FROM strays
),

nearby AS (
    SELECT p.* FROM radio_pairs AS p
    SEMI JOIN slots AS s ON s.nid_engine = p.nid_engine AND s.slot = epoch_ms(p.event_time) // 600000
),

-- A matched message shows that both sources were recording, and by how much their clocks differ.
anchors AS (
    SELECT
        nid_engine, from_jru, if(from_jru, jru_rbc, logged_rbc) AS rbc, if(from_jru, jru_sequence, logged_sequence) AS sequence,
        min(jru_record_id) AS anchor_id, min(epoch_ms(event_time) + if(from_jru, 0, difference_ms)) AS own_ms,
        -- Where T_TRAIN is stuck a message has several partners, and the nearest is its own.
        arg_min(if(from_jru, 0, difference_ms), (abs(difference_ms), difference_ms)) AS ahead_ms
    FROM nearby, (VALUES (true), (false)) AS sources (from_jru)
    GROUP BY ALL
),

bracketed AS (
    SELECT
        s.*,
        coalesce(epoch_ms(s.event_time) - b.own_ms <= 300000, false) AS earlier,
        coalesce(a.own_ms - epoch_ms(s.event_time) <= 300000, false) AS later,
        CASE WHEN earlier THEN b.anchor_id WHEN later THEN a.anchor_id END AS run,
        s.event_time - to_milliseconds(CASE WHEN earlier THEN b.ahead_ms WHEN later THEN a.ahead_ms ELSE 0 END) AS train_time
    FROM strays AS s
    ASOF LEFT JOIN anchors AS b
        ON b.nid_engine = s.nid_engine AND b.from_jru = s.from_jru AND b.rbc = s.rbc AND b.sequence < s.sequence
    ASOF LEFT JOIN anchors AS a
        ON a.nid_engine = s.nid_engine AND a.from_jru = s.from_jru AND a.rbc = s.rbc AND a.sequence > s.sequence
),

directions AS (
    SELECT DISTINCT journey_id, to_train FROM radio_pairs WHERE journey_id IN (SELECT journey_id FROM strays)
)

SELECT
    b.* EXCLUDE (earlier, later),
    coalesce(
        CASE
            WHEN b.from_jru THEN b.earlier AND b.later
            ELSE run IS NOT NULL AND r.started_at <= b.train_time AND r.ended_at >= b.train_time + INTERVAL 2 SECOND
        END
        -- Several that arrived without being recorded as sent are a hole in the sender's recording.
        AND count(*) FILTER (b.from_jru = b.to_train) OVER (PARTITION BY b.journey_id, run) < 3
        -- Some logs hold one direction only.
        AND (d.journey_id IS NOT NULL OR count(*) OVER (PARTITION BY b.journey_id, b.to_train) < 3),
        false
    ) AS lost
FROM bracketed AS b
ASOF LEFT JOIN recorded_stretches AS r ON r.nid_engine = b.nid_engine AND r.started_at <= b.train_time
LEFT JOIN directions AS d ON d.journey_id = b.journey_id AND d.to_train = b.to_train
