/*
id = "network-registration-late"
title = "The order for a new radio network comes too late before the border"
severity = "warning"
clause = "G76 5.8.1.1"
scope = "journey"
needs = "border_crossings"
explanation = """The train needs time to register with a new network, and then to connect to the RBC, before it enters \
level 2 or 3 or passes an RBC border. The time is the one that this train had, from the first packet 45 for that network; \
a faster train has less."""
action = "Move packet 45 further from the border, and let the networks overlap accordingly."

[limits]
register_s = 40
connect_s = 40
*/
WITH borders AS (
    SELECT * FROM border_crossings
    WHERE kind = 'rbc' OR (kind = 'level' AND to_value IN ('2', '3') AND from_value NOT IN ('2', '3'))
),

changes AS (
    SELECT * FROM network_orders WHERE network IS DISTINCT FROM previous_network
),

approaches AS (
    SELECT
        b.record_id AS border_id, b.kind, b.sequence AS border_sequence, c.*, epoch(b.event_time - c.event_time) AS ahead_s,
        c.journey_id = b.journey_id AND c.leg = b.leg AND c.position IS NOT NULL AS on_the_way,
        b.distance_m - c.distance_m AS ahead_m
    FROM borders AS b
    ASOF LEFT JOIN changes AS c ON c.nid_engine = b.nid_engine AND c.sequence < b.sequence
),

-- A record whose clock was unset or had jumped has no time of its own.
untimed AS (
    SELECT a.border_id
    FROM approaches AS a
    SEMI JOIN (SELECT nid_engine, sequence FROM records WHERE clock <> 'reset') AS r
        ON r.nid_engine = a.nid_engine AND r.sequence BETWEEN a.sequence AND a.border_sequence
    WHERE a.on_the_way AND a.ahead_s < $register_s + $connect_s
),

-- If the earlier network is unknown, a session that was there before the order shows that the train had coverage.
connected AS (
    SELECT a.border_id
    FROM approaches AS a
    SEMI JOIN radio_sessions AS s
        ON s.journey_id = a.journey_id AND s.established_at <= a.event_time AND s.last_sequence >= a.border_sequence
    WHERE a.kind = 'level' AND a.previous_network IS NULL
)

SELECT
    if(on_the_way, record_id, border_id) AS record_id,
    CASE
        WHEN network IS NULL THEN NULL
        WHEN NOT on_the_way OR ahead_s >= $register_s + $connect_s THEN false
        WHEN border_id IN (SELECT border_id FROM untimed) THEN NULL
        WHEN previous_network IS NOT NULL OR (source = 'jru' AND border_id NOT IN (SELECT border_id FROM connected)) THEN true
    END AS failed,
    format('Network {} was ordered {:.0f} s before the {} border; {} s are needed', network, ahead_s,
        if(kind = 'rbc', 'RBC', 'level'), $register_s + $connect_s) AS summary,
    {
        position: position, network: network, previous_network: previous_network, ahead_s: ahead_s, ahead_m: round(ahead_m),
        border_record_id: border_id
    } AS evidence,
    network AS content
FROM approaches
QUALIFY row_number() OVER (PARTITION BY if(on_the_way, approaches.record_id, border_id) ORDER BY border_sequence, kind) = 1
