/*
id = "information-rejected"
title = "A train had to reject an authority or a restriction, and did not get it again in time"
severity = "warning"
clause = "SUBSET-026 4.8, 3.7.2.3"
scope = "journey"
yields_to = ["data-before-train-data-ack", "balise-missing-in-group", "group-inconsistent"]
explanation = """The information was for this train's direction, level and mode, and yet the standard made it reject it: \
an MA that the profiles do not cover, a TSR in a group that linking leaves out, data before the train data was \
acknowledged, and the like. An MA comes in time if it follows within `again_s`, or before the train has slowed down; a \
restriction, if the train holds it when it gets there."""
action = "The view `information` gives the reason and its clause. Mend the trackside data, or the order in which it is sent."

[limits]
packets = [12, 15, 65, 88, 51, 52, 27, 71]
again_s = 30
nearby_m = 50
slower_kmh = 10
*/
WITH rejected AS (
    SELECT p.*, i.subject, i.number, i.reason, i.clause, nid_packet IN (12, 15) AS authority
    FROM (FROM received_packets WHERE at_fault AND list_contains($packets, nid_packet)) AS p
    JOIN information AS i USING (record_id, position, nid_packet)
),

taken AS (
    FROM received_packets WHERE accepted AND journey_id IN (SELECT journey_id FROM rejected)
),

-- A message that is out of sequence was overtaken by a newer one.
renewed AS (
    SELECT r.record_id, r.position
    FROM rejected AS r
    SEMI JOIN taken AS t
        ON t.journey_id = r.journey_id AND t.leg = r.leg AND (t.nid_packet = r.nid_packet OR (r.authority AND t.nid_packet IN (12, 15)))
        AND CASE
            WHEN NOT r.authority THEN r.nid_packet <> 65 AND t.distance_m <= greatest(r.start_m, r.distance_m + $nearby_m)
                AND t.start_m <= greatest(r.start_m, t.distance_m) + $nearby_m AND t.end_m >= r.end_m - $nearby_m
            WHEN t.sequence > r.sequence THEN epoch(t.event_time - r.event_time) <= $again_s
            ELSE r.clause LIKE '%3.16.3.3.3' AND epoch(r.event_time - t.event_time) <= $again_s
        END
    UNION
    SELECT r.record_id, r.position
    FROM rejected AS r
    ASOF JOIN (FROM taken WHERE nid_packet IN (12, 15)) AS t ON t.journey_id = r.journey_id AND t.sequence > r.sequence
    WHERE r.authority AND t.speed_kmh > 0 AND t.speed_kmh >= r.speed_kmh - $slower_kmh AND t.cleared_sequence IS NOT DISTINCT FROM r.cleared_sequence
        AND NOT EXISTS (FROM journey_axis AS a WHERE a.journey_id = r.journey_id AND a.sequence BETWEEN r.sequence AND t.sequence AND a.speed_kmh = 0)
    UNION
    SELECT r.record_id, r.position
    FROM rejected AS r
    SEMI JOIN movement_authorities AS a
        ON a.journey_id = r.journey_id AND r.authority AND a.sequence < r.sequence AND coalesce(a.end_sequence > r.sequence, true)
        AND abs(a.eoa_m - r.end_m) <= $nearby_m
    UNION
    SELECT r.record_id, r.position
    FROM rejected AS r
    SEMI JOIN tsrs AS t
        ON t.journey_id = r.journey_id AND t.leg = r.leg AND r.nid_packet = 65 AND coalesce(t.end_sequence > r.sequence, true)
        AND coalesce(
            t.received_m <= greatest(r.start_m, r.distance_m + $nearby_m) AND t.start_m <= r.start_m + $nearby_m AND t.end_m >= r.end_m - $nearby_m,
            t.nid_tsr = r.number
        )
),

judged AS (
    SELECT
        r.*,
        CASE
            WHEN n.record_id IS NOT NULL THEN false
            WHEN epoch(j.ended_at - r.event_time) >= $again_s OR (NOT r.authority AND j.distance_m >= r.start_m) THEN true
        END AS failed
    FROM rejected AS r
    JOIN journeys AS j USING (journey_id)
    LEFT JOIN renewed AS n USING (record_id, position)
    -- One message is one defect.
    QUALIFY row_number() OVER (PARTITION BY r.whole_id ORDER BY failed IS TRUE DESC, list_position($packets, r.nid_packet), r.record_id, r.position) = 1
)

SELECT
    record_id, failed, clause,
    concat(if(authority, 'The MA', upper(subject[1]) || subject[2:]), ' ' || number, ' was rejected: ', reason) AS summary,
    {position: position, nid_packet: nid_packet, number: number, start_m: start_m, end_m: end_m, reason: reason} AS evidence,
    concat_ws(' ', nid_packet, clause) AS content,
    (SELECT list(t.record_id) FROM balise_reads AS t WHERE t.passage_id = judged.passage_id) AS explained_by
FROM judged
UNION ALL
SELECT min(record_id), false, NULL, NULL, NULL, NULL, NULL FROM movement_authorities GROUP BY journey_id
