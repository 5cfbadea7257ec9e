/*
id = "level-3-exit-without-integrity"
title = "The session ended before the train confirmed that all of it had left level 3"
severity = "warning"
clause = "G76 4.3.1.5"
scope = "journey"
needs = "border_crossings WHERE from_value = '3'"
explanation = """The RBC frees the last section of a level 3 area on a position report that confirms the train's integrity \
with its safe rear end beyond the border. The train sent message 156 without having sent such a report."""
action = "Move the order to disconnect further from the border, by at least the longest train and a reporting cycle."

[limits]
tolerance_m = 20
*/
WITH exits AS (
    SELECT b.*, s.session_id, s.closed_by, s.nid_c, s.nid_rbc, s.ended_at
    FROM border_crossings AS b
    ASOF LEFT JOIN (SELECT * FROM radio_sessions WHERE outcome = 'established') AS s
        ON s.journey_id = b.journey_id AND s.sequence < b.sequence
    WHERE b.kind = 'level' AND b.from_value = '3'
),

confirmations AS (
    SELECT t.journey_id, t.leg, t.sequence, t.distance_m - p.l_trainint_m AS rear_m
    FROM (
        SELECT message_id, q_length, l_trainint_m FROM train_packet_0
        UNION ALL SELECT message_id, q_length, l_trainint_m FROM train_packet_1
    ) AS p
    JOIN radio_traffic AS t ON t.record_id = p.message_id
    WHERE p.q_length IN (1, 2) AND t.journey_id IN (SELECT journey_id FROM exits)
),

confirmed AS (
    SELECT e.record_id, max(c.rear_m) - e.distance_m AS beyond_m
    FROM exits AS e
    JOIN radio_sessions AS s USING (session_id)
    JOIN confirmations AS c ON c.journey_id = e.journey_id AND c.leg = e.leg AND c.sequence BETWEEN e.sequence AND s.last_sequence
    GROUP BY e.record_id, e.distance_m
)

SELECT
    e.record_id,
    CASE
        WHEN c.beyond_m >= -$tolerance_m THEN false
        WHEN e.closed_by IS NOT NULL AND e.ended_at >= e.event_time - INTERVAL 5 MINUTE THEN true
    END AS failed,
    'The session ended ' || coalesce(
        format('with the confirmed rear end {:.0f} m short of the level 3 border', -c.beyond_m),
        'with no confirmation of integrity beyond the level 3 border'
    ) AS summary,
    {session_id: e.session_id, closed_by: e.closed_by, rear_beyond_m: round(c.beyond_m)} AS evidence,
    e.nid_c, e.nid_rbc
FROM exits AS e
LEFT JOIN confirmed AS c USING (record_id)
