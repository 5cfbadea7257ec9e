/*
description = "Each temporary speed restriction (packet 65) that a train took, repetitions included, and how it ended."
needs = "packet_65"
stored = true

[columns]
record_id = "The record of the message that gave it."
event_time = "When it was received."
nid_c = "Country or region of the sender."
nid_bg = "The sending balise group."
nid_rbc = "The sending RBC or infill unit."
nid_tsr = "Its identity. 255 cannot be revoked or replaced."
v_tsr_kmh = "The speed."
length_m = "Its length."
train_length_delay = "It lasts until the rear of the train has left it."
offset_m = "Metres from the reference group to its start, D_REF included. The same for every train."
start_m = "Its start on the journey's axis. NULL if the reference group or the running direction is unknown."
end_m = "Its end on the axis."
ended_by = "'repeated' or 'replaced' by one with its identity, 'revoked' by packet 66, 'cleared' by a change of mode or direction, or NULL."
ended_at = "The time of that record."
*/
WITH taken AS (
    SELECT
        p.*, p.distance_m AS received_m, t.nid_tsr, t.v_tsr_kmh, t.l_tsr_m::DOUBLE AS length_m,
        t.q_front = 0 AS train_length_delay, round(p.shift_m + t.d_tsr_m, 1) AS offset_m,
        round(p.origin_m + t.d_tsr_m, 2) AS start_m, round(p.origin_m + t.d_tsr_m + t.l_tsr_m, 2) AS end_m
    FROM received_packets AS p
    JOIN packet_65 AS t USING (message_id, position)
    WHERE p.accepted
),

-- 026 3.11.5.9. A repetition may count from a later group, so its end agrees only within the odometry's tolerance.
followed AS (
    SELECT
        *,
        CASE WHEN nid_tsr < 255 THEN lead({
            sequence: sequence, event_time: event_time, cause: 'replaced'
        }) OVER identity END AS successor,
        lead(v_tsr_kmh) OVER identity = v_tsr_kmh
            AND abs(lead(end_m) OVER identity - end_m) <= 5 + abs(lead(basis_m) OVER identity - basis_m) / 20 AS repeated
    FROM taken
    WINDOW identity AS (PARTITION BY journey_id, nid_tsr ORDER BY sequence, position)
),

endings AS (
    SELECT
        t.*,
        list_min([
            t.successor,
            CASE WHEN t.nid_tsr < 255 AND r.sequence IS NOT NULL
                THEN {sequence: r.sequence, event_time: r.event_time, cause: 'revoked'} END,
            CASE WHEN c.sequence IS NOT NULL THEN {sequence: c.sequence, event_time: c.event_time, cause: 'cleared'} END
        ]) AS ending
    FROM followed AS t
    ASOF LEFT JOIN (SELECT * FROM tsr_revocations WHERE applied) AS r
        ON r.journey_id = t.journey_id AND r.nid_tsr = t.nid_tsr AND r.sequence > t.sequence
    ASOF LEFT JOIN (SELECT * FROM track_resets WHERE drops_tsrs) AS c
        ON c.journey_id = t.journey_id AND c.sequence > t.sequence
)

SELECT
    journey_id, nid_engine, leg, record_id, sequence, event_time, received_m,
    sender, nid_c, nid_bg, nid_rbc, ref_nid_c, ref_nid_bg, ref_direction,
    nid_tsr, v_tsr_kmh, length_m, train_length_delay, offset_m, start_m, end_m,
    CASE WHEN ending.cause = 'replaced' AND repeated THEN 'repeated' ELSE ending.cause END AS ended_by,
    ending.sequence AS end_sequence, ending.event_time AS ended_at
FROM endings
ORDER BY nid_engine, sequence, position
