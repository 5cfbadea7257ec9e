/*
id = "session-not-established"
title = "A session with the RBC was not established"
severity = "warning"
clause = "G76 4.9.4; SUBSET-026 3.5.3"
scope = "journey"
explanation = """Message 155 did not lead to message 159, or a balise group's order to contact an RBC (packet 42) led to no \
message at all. The second is what a missing key or missing coverage looks like, since the safe connection fails before \
any message is sent. A sleeping unit must call only if Q_SLEEPSESSION is 1. \
A failed handover and an incompatible version have rules of their own."""
action = """Check the train's key for this RBC, the number in packet 42 and the radio coverage. \
Waive it for engines that have no radio."""

[limits]
answer_s = 15
connect_s = 60
*/
WITH attempts AS (
    SELECT
        s.*, f.recorded_until,
        s.session_id IN (SELECT session_id FROM session_steps WHERE nid_message = 32) AS got_version,
        -- An attempt at the very end of a journey is completed in the next.
        lead(s.opened_by IS NULL AND s.established_at <= s.started_at + INTERVAL 5 MINUTE)
            OVER (PARTITION BY s.nid_engine, s.nid_c, s.nid_rbc ORDER BY s.sequence) AS continued
    FROM radio_sessions AS s
    LEFT JOIN session_steps AS f ON f.record_id = s.session_id
),

failed_handovers AS (
    SELECT * FROM rbc_handovers WHERE established_at IS NULL AND source = 'jru'
),

-- A shunting train need not call (4.4.8.1.5.1), and a sleeping one only if the order says so (3.5.3.5 d, 4.4.6.1.10 a).
orders AS (
    SELECT
        o.*, p.q_rbc, nullif(p.nid_rbc, 16383) AS to_nid_rbc, p.nid_c AS to_nid_c,
        min(CASE WHEN p.q_rbc = 0 THEN o.event_time END)
            OVER (PARTITION BY o.journey_id ORDER BY o.sequence DESC, o.position DESC ROWS UNBOUNDED PRECEDING) AS withdrawn_at
    FROM border_packets AS o
    JOIN packet_42 AS p ON p.message_id = o.record_id AND p.position = o.position
    WHERE o.applies AND o.sender = 'balise' AND o.mode NOT IN ('SH', 'PS', 'TR', 'SF', 'IS')
        AND (o.mode <> 'SL' OR p.q_sleepsession = 1 OR p.q_rbc = 0)
),

followed AS (
    SELECT o.record_id, o.position
    FROM orders AS o
    SEMI JOIN radio_sessions AS s
        ON s.journey_id = o.journey_id
        AND coalesce(s.nid_c::INTEGER * 16384 + s.nid_rbc = o.to_nid_c::INTEGER * 16384 + o.to_nid_rbc, true)
        AND s.started_at <= o.event_time + INTERVAL 5 MINUTE
        AND s.ended_at + to_seconds(if(s.closed_by IS NULL, 300, 0)) >= o.event_time
),

calls AS (
    SELECT
        o.*,
        CASE
            WHEN f.record_id IS NOT NULL THEN false
            -- With no RBC stored, an order to call the last known one is ignored (3.5.3.13.1).
            WHEN o.to_nid_rbc IS NOT NULL
                AND least(r.ended_at, j.ended_at, o.withdrawn_at) >= o.event_time + to_seconds($connect_s) THEN true
        END AS failed
    FROM orders AS o
    JOIN journeys AS j USING (journey_id)
    LEFT JOIN followed AS f USING (record_id, position)
    ASOF JOIN recorded_stretches AS r ON r.nid_engine = o.nid_engine AND r.sequence <= o.sequence
    WHERE o.q_rbc = 1
)

SELECT
    a.session_id AS record_id,
    CASE
        WHEN a.outcome = 'established' OR a.continued THEN false
        WHEN a.recorded_until >= a.started_at + to_seconds($answer_s) THEN true
    END AS failed,
    if(a.got_version, 'The train did not confirm the session after message 32', 'The initiation of the session got no answer')
        AS summary,
    to_json({session_id: a.session_id, opened_by: a.opened_by, message_32: a.got_version}) AS evidence,
    a.nid_c, NULL::INTEGER AS nid_bg, a.nid_rbc
FROM attempts AS a
ANTI JOIN failed_handovers AS h
    ON h.journey_id = a.journey_id AND h.to_nid_c = a.nid_c AND h.to_nid_rbc = a.nid_rbc
    AND a.started_at BETWEEN h.announced_at AND h.event_time + INTERVAL 5 MINUTE
WHERE a.opened_by IS NOT NULL AND a.outcome <> 'incompatible'
UNION ALL
SELECT
    record_id, failed, format('The order to contact RBC {}/{} led to no session', to_nid_c, to_nid_rbc),
    to_json({position: position, nid_c: to_nid_c, nid_rbc: to_nid_rbc}), nid_c, nid_bg, NULL
FROM calls
-- The order is usually repeated by the next group.
QUALIFY (failed AND lag(failed) OVER (PARTITION BY journey_id, to_nid_c, to_nid_rbc ORDER BY sequence, position)) IS NOT TRUE
