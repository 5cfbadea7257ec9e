/*
id = "message-lost"
title = "A radio message is in only one of the JRU and the RBC's log"
severity = "warning"
clause = "SUBSET-026 3.16.3.3.3.2, 3.5.4.5"
scope = "journey"
explanation = """Both sources were recording, as messages that match before and after show, but one lacks this message. \
If the receiver lacks it, it was lost on the way; if the sender does, its recording is incomplete. Messages missing in a \
row give one finding, and those in an announced radio hole none. A session with one source only is not evaluable."""
action = "Look at `radio_matches` and `radio_gaps` around that time, and for rejected stretches of either file."
*/
WITH runs AS (
    SELECT
        arg_min(s.record_id, (s.train_time, s.record_id)) AS record_id, bool_or(s.lost) AS lost,
        list(s.nid_message ORDER BY s.train_time, s.record_id) AS nid_messages,
        list(s.record_id ORDER BY s.train_time, s.record_id) AS record_ids,
        arg_min(if(s.from_jru, 'the RBC''s log', 'the JRU'), (s.train_time, s.record_id)) AS lacking
    FROM radio_strays AS s
    ANTI JOIN radio_holes AS h ON h.journey_id = s.journey_id AND s.train_time BETWEEN h.entered_at AND h.left_at
    GROUP BY s.journey_id, s.run, s.lost
),

paired AS (
    SELECT journey_id, min(jru_record_id) AS record_id FROM radio_pairs GROUP BY journey_id, jru_rbc
)

SELECT
    record_id, CASE WHEN lost THEN true END AS failed,
    format('Message {} is missing from {}{}', nid_messages[1], lacking,
        if(len(nid_messages) > 1, format(', the first of {} that only one side has', len(nid_messages)), '')) AS summary,
    {nid_messages: nid_messages, record_ids: record_ids} AS evidence
FROM runs
UNION ALL
SELECT record_id, false, NULL, NULL FROM paired
UNION ALL
SELECT s.session_id, NULL, NULL, NULL
FROM radio_sessions AS s
JOIN journeys AS j USING (journey_id)
WHERE j.jru_records = 0 OR j.rbc_records = 0
