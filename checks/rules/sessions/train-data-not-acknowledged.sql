/*
id = "train-data-not-acknowledged"
title = "The RBC did not acknowledge the train data"
severity = "warning"
clause = "G79 4.6, 4.9; SUBSET-026 3.18.3.4.1"
scope = "journey"
needs = "session_steps"
explanation = """No message 8 followed message 129 in its session, so the train accepts no authority. The finding names the \
two known causes where they fit: a baseline 3 train reports M_LOADINGGAUGE 0 to an X = 1 RBC, and it may send its train \
data before message 157. Repetitions of message 129 give one finding."""
action = "The RBC should acknowledge any M_LOADINGGAUGE, and train data that comes before the start of mission report."

[limits]
wait_s = 15
*/
WITH sessions AS (
    SELECT
        session_id, bool_or(terminates OR nid_message = 40) AS dismissed,
        min(sequence) FILTER (nid_message IN (32, 155)) AS opening_sequence,
        min(sequence) FILTER (nid_message = 157) AS report_sequence
    FROM session_steps
    GROUP BY session_id
),

-- Ordered by engine and RBC, since the answer may fall into the next journey.
steps AS (
    SELECT
        *,
        last_value(CASE WHEN nid_message <> 129 THEN {nid_message: nid_message, event_time: event_time} END IGNORE NULLS)
            OVER later AS next,
        lead(CASE WHEN nid_message IN (8, 129) THEN nid_message END IGNORE NULLS) OVER later = 129
            AND lead(CASE WHEN nid_message IN (8, 129) THEN session_id END IGNORE NULLS) OVER later = session_id AS repeated
    FROM session_steps
    WHERE nid_message IN (8, 129, 155, 156)
    WINDOW later AS (PARTITION BY nid_engine, rbc ORDER BY sequence DESC ROWS UNBOUNDED PRECEDING)
),

sent AS (
    SELECT
        *, CASE WHEN next.event_time <= event_time + INTERVAL 5 MINUTE THEN next.nid_message END AS answer,
        coalesce(opening_sequence < sequence, false) AND coalesce(report_sequence > sequence, true) AND mode = 'SB' AS early,
        record_id IN (SELECT message_id FROM train_packet_11 WHERE m_loadinggauge = 0) AS no_gauge
    FROM steps
    JOIN sessions USING (session_id)
    WHERE nid_message = 129 AND repeated IS NOT TRUE
)

SELECT
    record_id,
    CASE
        WHEN answer = 8 THEN false
        WHEN answer = 156 AND dismissed THEN true
        WHEN least(recorded_until, next.event_time) >= event_time + to_seconds($wait_s) THEN true
    END AS failed,
    'Message 129 got no message 8' || coalesce('; likely cause: ' || nullif(concat_ws(', or ',
        CASE WHEN no_gauge THEN 'M_LOADINGGAUGE 0' END, CASE WHEN early THEN 'it came before message 157' END
    ), ''), '') AS summary,
    {session_id: session_id, m_loadinggauge_0: no_gauge, before_message_157: early, disconnected: dismissed} AS evidence,
    concat_ws(' ', CASE WHEN no_gauge THEN 'gauge' END, CASE WHEN early THEN 'early' END) AS content
FROM sent
