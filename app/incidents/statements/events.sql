WITH events AS MATERIALIZED (
    FROM timeline WHERE nid_engine = $engine AND event_time BETWEEN $start AND $end
),

-- A rule on a message's content finds the same in the JRU and in the RBC's log.
distinct_events AS (
    SELECT e.*, coalesce(twin.record_id, e.record_id) AS anchor
    FROM events AS e
    LEFT JOIN events AS twin ON twin.rbc_record_id = e.record_id
    QUALIFY row_number() OVER (PARTITION BY anchor, e.step, e.event ORDER BY e.source) = 1
),

kept AS (
    SELECT
        *, count(*) OVER () AS total,
        bool_and(weight = 'routine' AND kind <> 'balise') OVER (PARTITION BY anchor) AS routine
    FROM distinct_events
    ORDER BY routine AND abs(epoch(event_time - $at)) > 300, abs(epoch(event_time - $at)), sequence, step
    LIMIT $most
),

payloads AS (
    SELECT message_id, medium, direction, language, payload, event_time
    FROM messages
    WHERE nid_engine = $engine AND event_time BETWEEN $start - INTERVAL 5 MINUTE AND $end + INTERVAL 5 MINUTE
)

SELECT k.*, m.medium, m.direction, m.language, m.payload, logged.event_time AS rbc_time
FROM kept AS k
LEFT JOIN payloads AS m ON m.message_id = k.record_id AND k.step = 0
LEFT JOIN payloads AS logged ON logged.message_id = k.rbc_record_id
ORDER BY k.sequence, k.record_id, k.step, k.event
