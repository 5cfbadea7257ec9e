/*
description = "The rows of distinct_packets that were sent to a train."
per_content = true

[columns]
infill_directions = "The directions that a packet 136 earlier in the same telegram or message is valid for."
infill = "It is infill in at least one of its directions."
counted = "It is sound and no duplicate, so it combines with the other packets of its whole_id."
*/
WITH infill_starts AS (
    SELECT
        message_id,
        min(position) FILTER (directions & 1 > 0) AS reverse_from,
        min(position) FILTER (directions & 2 > 0) AS nominal_from
    FROM distinct_packets
    WHERE nid_packet = 136 AND to_train
    GROUP BY message_id
)

SELECT
    p.*,
    if(i.reverse_from < p.position, 1, 0) + if(i.nominal_from < p.position, 2, 0) AS infill_directions,
    p.directions & infill_directions > 0 AND p.nid_packet <> 136 AS infill,
    p.sound AND NOT p.duplicate AS counted
FROM distinct_packets AS p
LEFT JOIN infill_starts AS i ON i.message_id = p.message_id
WHERE p.to_train
