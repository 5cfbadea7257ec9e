/*
id = "wrong-network-after-turnback"
title = "The train turned back with the network of the other side of the border"
severity = "warning"
clause = "G76 4.9.2, 5.8.2"
scope = "journey"
needs = "network_orders"
explanation = """The train was ordered to a new radio network, changed cabs shortly after without having crossed a border, \
and moved off or called an RBC. Neither a packet 45 nor the driver took it to another network soon after. It takes a JRU, \
and an earlier order that shows which network the train had."""
action = "Add packet 45 for the network on this side to a group or an RBC message that trains meet after turning here."

[limits]
approach_m = 6000
correct_within_m = 2000
moved_m = 50
*/
WITH changes AS (
    SELECT * FROM network_orders WHERE network IS DISTINCT FROM previous_network
),

turns AS (
    SELECT
        t.*, c.record_id AS order_id, c.network, c.previous_network, c.distance_m AS ordered_m, c.journey_id AS order_journey_id,
        t.distance_m + if(c.journey_id = t.journey_id, 0, t.previous_m) - c.distance_m AS beyond_m,
        CASE WHEN n.journey_id = t.journey_id THEN n.distance_m - t.distance_m END AS corrected_m,
        j.distance_m - t.distance_m AS run_m, s.session_id IS NOT NULL AS called
    FROM turnbacks AS t
    JOIN journeys AS j USING (journey_id)
    ASOF JOIN changes AS c ON c.nid_engine = t.nid_engine AND c.sequence < t.sequence
    ASOF LEFT JOIN changes AS n ON n.nid_engine = t.nid_engine AND n.sequence >= t.sequence
    ASOF LEFT JOIN (SELECT * FROM radio_sessions WHERE opened_by = 'train') AS s
        ON s.journey_id = t.journey_id AND s.sequence >= t.sequence
    WHERE c.position IS NOT NULL AND c.journey_id IN (t.journey_id, t.previous_id) AND c.sequence > t.since_sequence
        AND beyond_m <= $approach_m
),

-- The order may also stand at the border, or just beyond it.
crossed AS (
    SELECT t.record_id
    FROM turns AS t
    ASOF JOIN border_crossings AS b ON b.nid_engine = t.nid_engine AND b.sequence < t.sequence
    WHERE if(b.journey_id = t.order_journey_id, b.distance_m >= t.ordered_m - 500, b.journey_id = t.journey_id)
)

SELECT
    record_id,
    CASE
        WHEN record_id IN (SELECT record_id FROM crossed) OR corrected_m <= $correct_within_m THEN false
        WHEN source = 'jru' AND previous_network IS NOT NULL AND (run_m >= $moved_m OR called) THEN true
    END AS failed,
    format('The train turned back {:.0f} m after the order for network {}, and kept it instead of {}',
        beyond_m, network, previous_network) AS summary,
    {order_record_id: order_id, network: network, previous_network: previous_network, corrected_after_m: round(corrected_m)}
        AS evidence,
    network AS content
FROM turns
