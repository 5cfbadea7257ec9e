/*
id = "shunting-at-border"
title = "A train shunted or reversed over a level or RBC border"
severity = "warning"
clause = "SUBSET-040 6.1.1.1"
versions = "1.0-1.1"
scope = "journey"
explanation = """A train that supports only X = 1 rejects level transitions and handovers in SH and RV, so such borders must \
not lie where these movements take place. In one of these modes, the train read an X = 1 group that orders another level \
or an RBC at once, in either direction, or passed a border that had been announced to it."""
action = "Move the border out of the shunting or reversing area, or limit the area."
*/
WITH distances AS (
    SELECT
        message_id, position, coalesce(d_leveltr_m, 0) = 0 AS immediate,
        ['0', 'NTC', '1', '2', '3'][levels[1].m_leveltr + 1] AS ordered_level
    FROM packet_41
    UNION ALL
    SELECT message_id, position, d_rbctr_m = 0, NULL FROM packet_131
),

orders AS (
    SELECT p.*, d.immediate AND p.sender = 'balise' AND NOT p.infill AS at_border
    FROM border_packets AS p
    JOIN distances AS d ON d.message_id = p.record_id AND d.position = p.position
    WHERE p.system_version LIKE '1.%' AND (p.nid_packet = 131 OR d.ordered_level IS DISTINCT FROM p.level)
),

passings AS (
    SELECT record_id, record_id AS order_id, nid_packet, journey_id, leg, sequence, mode, distance_m, 0 AS rank
    FROM orders
    WHERE at_border
    UNION ALL
    -- Entering SH drops the announcement but not the border. Another order does, as it shows another route.
    SELECT a.record_id, o.record_id, o.nid_packet, o.journey_id, a.leg, a.sequence, a.mode, a.distance_m, 1
    FROM border_packets AS o
    SEMI JOIN orders USING (record_id, position)
    JOIN journey_axis AS a ON a.record_id = o.passed_id
    WHERE o.applies AND (o.reached_id IS NOT NULL OR o.replaced_sequence = o.cleared_sequence)
),

-- One border may be announced, and then ordered by a group for each direction.
borders AS (
    SELECT *, coalesce(distance_m - lag(distance_m) OVER leg > 200 OR mode <> lag(mode) OVER leg, true) AS opens
    FROM passings
    WINDOW leg AS (PARTITION BY journey_id, leg, nid_packet ORDER BY sequence, rank, order_id)
)

SELECT
    record_id, mode IN ('SH', 'RV') AS failed,
    format('The train passed {} border in {}', if(nid_packet = 41, 'a level', 'an RBC'), mode) AS summary,
    {mode: mode, nid_packet: nid_packet, order_record_id: order_id} AS evidence, nid_packet::VARCHAR AS content
FROM borders
WHERE opens
UNION ALL
-- An RBC's log does not show what the groups order.
SELECT i.record_id, NULL, NULL, NULL, NULL
FROM mode_intervals AS i
JOIN journeys AS j USING (journey_id)
WHERE i.mode IN ('SH', 'RV') AND j.jru_records = 0
