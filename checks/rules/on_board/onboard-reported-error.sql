/*
id = "onboard-reported-error"
title = "The on-board recorded an error that no other finding explains"
severity = "warning"
clause = "SUBSET-026 3.16"
scope = "journey"
needs = "reported_errors"
yields_to = [
    "balise-missing-in-group", "group-inconsistent", "group-passed-wrong-way", "linked-group-missed",
    "odometry-out-of-tolerance", "radio-silence", "spare-value", "packet-length-mismatch", "message-length-mismatch",
    "telegram-unterminated",
]
explanation = """The train itself found a balise group or a radio message wrong, and said so in its recorder or to the \
RBC. It sees more than it records: a telegram that it could not decode, or a message that failed the safety layer."""
action = "Look at the group or the radio link around this moment. If one train reports many, look at its antenna or radio."

[limits]
within_s = 60
*/
-- The records at which another rule would have found the cause.
WITH causes AS (
    SELECT journey_id, event_time, record_id, false AS radio, nid_bg FROM balise_reads SEMI JOIN reported_errors USING (journey_id)
    UNION ALL
    SELECT l.journey_id, r.event_time, l.outcome_record_id, false, NULL
    FROM linking AS l
    JOIN journey_records AS r ON r.record_id = l.outcome_record_id
    WHERE l.outcome = 'missed'
    UNION ALL
    SELECT journey_id, unnest([started_at, ended_at]), record_id, true, NULL FROM radio_gaps
    UNION ALL
    SELECT journey_id, event_time, record_id, true, NULL FROM information WHERE outcome = 'rejected' AND nid_message IS NOT NULL
),

explained AS (
    SELECT e.record_id, list(DISTINCT c.record_id) AS explained_by
    FROM reported_errors AS e
    JOIN causes AS c ON c.journey_id = e.journey_id AND c.radio = e.radio
    WHERE coalesce(c.nid_bg = e.nid_bg, true) AND abs(epoch(c.event_time - e.event_time)) <= $within_s
    GROUP BY ALL
)

SELECT
    record_id, true AS failed, explained_by,
    concat('The on-board reported an error', ' at group ' || nid_c || '/' || nid_bg, ': ' || lower(error)) AS summary,
    {m_error: m_error, error: error, source: source} AS evidence,
    m_error AS content, coalesce(nid_c, lrbg_nid_c) AS nid_c, if(nid_rbc IS NULL, coalesce(nid_bg, lrbg_nid_bg), NULL) AS nid_bg, nid_rbc
FROM reported_errors
LEFT JOIN explained USING (record_id)
