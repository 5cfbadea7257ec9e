/*
id = "acknowledgement-missing"
title = "A message that asked for an acknowledgement got none"
severity = "warning"
clause = "SUBSET-026 3.16.3.5"
scope = "journey"
needs = "radio_traffic"
explanation = """A message with M_ACK = 1 was followed by no message 146 with its time stamp. Damaged messages, and those \
that cross the train's message 156, need none. In an RBC's log alone, the message or its answer may also have been lost \
on the way."""
action = "See `radio_matches`: if the train received the message and sent no answer, report it to the on-board's supplier."

[limits]
wait_s = 15
unreported_groups = 10
*/
WITH requests AS (
    SELECT message_id, t_train
    FROM (
        SELECT message_id, t_train, m_ack FROM radio_2
        UNION ALL SELECT message_id, t_train, m_ack FROM radio_3
        UNION ALL SELECT message_id, t_train, m_ack FROM radio_4
        UNION ALL SELECT message_id, t_train, m_ack FROM radio_5
        UNION ALL SELECT message_id, t_train, m_ack FROM radio_6
        UNION ALL SELECT message_id, t_train, m_ack FROM radio_7
        UNION ALL SELECT message_id, t_train, m_ack FROM radio_8
        UNION ALL SELECT message_id, t_train, m_ack FROM radio_9
        UNION ALL SELECT message_id, t_train, m_ack FROM radio_15
        UNION ALL SELECT message_id, t_train, m_ack FROM radio_16
        UNION ALL SELECT message_id, t_train, m_ack FROM radio_18
        UNION ALL SELECT message_id, t_train, m_ack FROM radio_24
        UNION ALL SELECT message_id, t_train, m_ack FROM radio_27
        UNION ALL SELECT message_id, t_train, m_ack FROM radio_28
        UNION ALL SELECT message_id, t_train, m_ack FROM radio_32
        UNION ALL SELECT message_id, t_train, m_ack FROM radio_33
        UNION ALL SELECT message_id, t_train, m_ack FROM radio_34
        UNION ALL SELECT message_id, t_train, m_ack FROM radio_38
        UNION ALL SELECT message_id, t_train, m_ack FROM radio_40
        UNION ALL SELECT message_id, t_train, m_ack FROM radio_41
        UNION ALL SELECT message_id, t_train, m_ack FROM radio_43
        UNION ALL SELECT message_id, t_train, m_ack FROM radio_45
    )
    WHERE m_ack = 1 AND message_id NOT IN (SELECT message_id FROM decode_faults)
),

asked AS (
    SELECT t.*, r.t_train FROM radio_traffic AS t JOIN requests AS r ON r.message_id = t.record_id
),

-- Either source will do. An emergency stop has an acknowledgement of its own (3.10.1.4).
answers AS (
    SELECT c.nid_engine, c.event_time, a.t_train_ref
    FROM (SELECT message_id, t_train_ref FROM radio_146 UNION ALL SELECT message_id, -1 FROM radio_147) AS a
    JOIN radio_copies AS c ON c.record_id = a.message_id
),

answered AS (
    SELECT q.record_id
    FROM (SELECT *, unnest([t_train, if(nid_message IN (15, 16), -1, NULL)]) AS stamp FROM asked) AS q
    SEMI JOIN answers AS a
        ON a.nid_engine = q.nid_engine AND a.t_train_ref = q.stamp
        AND a.event_time BETWEEN q.event_time - INTERVAL 1 SECOND AND q.event_time + INTERVAL 5 MINUTE
),

endings AS (
    SELECT session_id, min(event_time) AS event_time FROM session_steps WHERE nid_message IN (154, 156) GROUP BY ALL
),

unanswered AS (
    SELECT * FROM asked ANTI JOIN answered USING (record_id)
),

-- A JRU records both directions. But a train reports the groups that it passes (3.6.5.1.4), so a recording with many
-- groups and no report has been filtered.
two_way AS (
    SELECT session_id
    FROM radio_traffic
    WHERE session_id IN (SELECT session_id FROM unanswered)
    GROUP BY session_id, journey_id
    HAVING bool_or(NOT to_train) OR (bool_and(from_jru) AND journey_id NOT IN (
        SELECT journey_id FROM balise_passages WHERE linked GROUP BY journey_id HAVING count(*) > $unreported_groups
    ))
),

awaited AS (
    SELECT
        q.*, e.event_time AS closed_at,
        CASE WHEN q.session_id IN (SELECT session_id FROM two_way) THEN if(q.from_jru, q.recorded_until, s.ended_at) END AS heard_until
    FROM unanswered AS q
    JOIN radio_sessions AS s USING (session_id)
    LEFT JOIN endings AS e USING (session_id)
)

SELECT
    record_id,
    CASE WHEN heard_until IS NOT NULL AND least(heard_until, closed_at) >= event_time + to_seconds($wait_s) THEN true END
        AS failed,
    format('Message {} asked for an acknowledgement and got none', nid_message) AS summary,
    {nid_message: nid_message, t_train: t_train, session_id: session_id} AS evidence
FROM awaited
UNION ALL
SELECT DISTINCT record_id, false, NULL, NULL FROM answered
