/*
description = """Each packet of track description that a train took, with the place from which it replaces what its \
store held (SUBSET-026 3.7.3.1, 3.8.5.1). The views speed_profiles, gradients, track_conditions and mode_profiles \
unfold these into their elements."""
stored = true

[columns]
record_id = "The record of the message that gave it."
event_time = "When it was received."
nid_c = "Country or region of the sender."
nid_bg = "The sending balise group."
nid_rbc = "The sending RBC or infill unit."
infill = "Given as infill."
position = "The packet's place in its message."
nid_packet = "The packet. 12 or 15 where an authority without packet 80 ends the mode profile."
system_version = "The version of its message."
store = "'speed', 'gradient', 'condition', 'mode profile', 'traction' and so on."
elements = "How many elements it gives."
shift_m = "D_REF, positive in ref_direction."
origin_m = "The place on the axis that its distances count from. NULL if unknown."
basis_m = "Location of the group passed that origin_m rests on."
from_m = "It replaces what lay beyond this place."
next_from_m = "The same place for the next packet in this store."
next_sequence = "That packet's sequence."
next_at = "Its time."
later_from_m = "The nearest place from which any later packet replaces it."
cleared_sequence = "Sequence of the record at which a change of mode or direction emptied the store."
cleared_at = "The time of that record."
*/
WITH listed AS (
    SELECT p.*, l.store, l.elements, l.steps_m[1] AS first_m
    FROM received_packets AS p
    JOIN track_lists AS l USING (message_id, position)
    WHERE p.accepted
),

-- Packets 206 and 239 stand in for the 68 and 39 beside them (026 6.6.3.2).
substitutes AS (
    SELECT coalesce(passage_id, message_id) AS whole_id, infill, if(nid_packet = 206, 68, 39) AS nid_packet
    FROM received_packets
    WHERE accepted AND nid_packet IN (206, 239)
),

profiles AS (
    SELECT journey_id, sequence, coalesce(passage_id, message_id) AS whole_id, infill
    FROM received_packets
    WHERE accepted AND nid_packet = 80
),

-- Of the authorities without a mode profile, only those soon after one can still find it in the store.
plain_authorities AS (
    SELECT a.*, 'mode profile' AS store, 0 AS elements, 0 AS first_m
    FROM (
        SELECT * FROM received_packets
        WHERE accepted AND nid_packet IN (12, 15) AND journey_id IN (SELECT journey_id FROM profiles)
    ) AS a
    ANTI JOIN profiles AS own ON own.whole_id = coalesce(a.passage_id, a.message_id) AND own.infill = a.infill
    ASOF JOIN profiles AS p ON p.journey_id = a.journey_id AND p.sequence <= a.sequence
    QUALIFY a.sequence <= coalesce(min(CASE WHEN NOT a.infill THEN a.sequence END) OVER (PARTITION BY p.whole_id), a.sequence)
),

updates AS (
    SELECT l.*
    FROM listed AS l
    ANTI JOIN substitutes AS s
        ON s.whole_id = coalesce(l.passage_id, l.message_id) AND s.infill = l.infill AND s.nid_packet = l.nid_packet
    UNION ALL
    SELECT * FROM plain_authorities
),

placed AS (
    SELECT
        *,
        CASE
            WHEN store IN ('traction', 'current') OR (store = 'mode profile' AND NOT infill) THEN '-infinity'::DOUBLE
            WHEN store = 'mode profile' THEN origin_m
            ELSE round(origin_m + first_m, 2)
        END AS from_m
    FROM updates
)

SELECT
    journey_id, nid_engine, leg, record_id, position, sequence, event_time, distance_m AS received_m,
    sender, nid_c, nid_bg, nid_rbc, ref_nid_c, ref_nid_bg, ref_direction, infill, nid_packet, system_version, store,
    elements::SMALLINT AS elements, shift_m, origin_m, basis_m, from_m,
    lag(from_m) OVER later AS next_from_m, lag(sequence) OVER later AS next_sequence, lag(event_time) OVER later AS next_at,
    min(from_m) OVER later AS later_from_m, cleared_sequence, cleared_at
FROM placed
WINDOW later AS (
    PARTITION BY journey_id, cleared_sequence, store ORDER BY sequence DESC, position DESC
    ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
)
ORDER BY nid_engine, sequence, position
