/*
description = """Each movement authority (packet 12 or 15) that a train took, infill included. A shortening proposed \
in message 9 counts once the train has granted it, and repositioning (packet 16) is a row of its own. Timers and emergency stops are not applied."""
stored = true

[columns]
record_id = "The record of the message that gave it."
event_time = "When it was received."
nid_c = "Country or region of the sender."
nid_bg = "The sending balise group."
nid_rbc = "The sending RBC or infill unit."
infill = "Given as infill: it extends the authority beyond the reference group."
offset_m = "Metres from the reference group to where it begins (D_REF)."
length_m = "All sections together."
sections = "Number of sections before the end section."
start_m = "Where it begins on the journey's axis. NULL if the reference group or the running direction is unknown."
eoa_m = "The end or limit of authority on the axis."
basis_m = "Location of the group passed that eoa_m rests on."
v_main_kmh = "Level 1: the signalled speed, 0 for a stop."
v_ema_kmh = "The speed allowed at the end."
danger_point_m = "Metres from the end to the danger point."
overlap_m = "Metres from the end to the end of the overlap."
ended_at = "The time of that record."
*/
WITH contents AS (
    SELECT message_id, position, v_main_kmh, v_ema_kmh, sections, l_endsection_m, d_dp_m, d_ol_m FROM packet_12
    UNION ALL
    SELECT message_id, position, NULL, v_ema_kmh, sections, l_endsection_m, d_dp_m, d_ol_m FROM packet_15
),

granted AS (
    SELECT p.message_id
    FROM received_packets AS p
    JOIN messages AS m
        ON m.nid_engine = p.nid_engine AND m.event_time BETWEEN p.event_time AND p.event_time + INTERVAL 30 SECOND
    WHERE p.nid_message = 9 AND m.nid_message = 137
),

given AS (
    SELECT
        p.*, c.v_main_kmh, c.v_ema_kmh, c.d_dp_m, c.d_ol_m,
        list_append([s.l_section_m FOR s IN c.sections], c.l_endsection_m) AS lengths_m
    FROM received_packets AS p
    JOIN contents AS c USING (message_id, position)
    WHERE p.accepted AND (p.nid_message IS DISTINCT FROM 9 OR p.message_id IN (SELECT message_id FROM granted))
),

-- Packet 16 gives what is left of the section that the train is in, and the later ones follow on (026 3.8.5.2).
repositioned AS (
    SELECT
        p.*, a.v_main_kmh, a.v_ema_kmh, a.d_dp_m, a.d_ol_m,
        list_prepend(r.l_section_m, list_filter(
            a.lengths_m, lambda length_m, i: i > 1 AND a.origin_m + list_sum(a.lengths_m[:i - 1]) > p.origin_m
        ))
    FROM received_packets AS p
    JOIN packet_16 AS r USING (message_id, position)
    ASOF JOIN (SELECT * FROM given WHERE NOT infill AND journey_id IN (SELECT journey_id FROM received_packets WHERE nid_packet = 16)) AS a
        ON a.journey_id = p.journey_id AND a.sequence < p.sequence
    WHERE p.accepted AND a.cleared_sequence IS NOT DISTINCT FROM p.cleared_sequence
),

authorities AS (
    SELECT *, distance_m AS received_m, round(list_sum(lengths_m), 1) AS length_m
    FROM (SELECT * FROM given UNION ALL SELECT * FROM repositioned)
)

SELECT
    journey_id, nid_engine, leg, record_id, sequence, event_time, received_m,
    sender, nid_c, nid_bg, nid_rbc, ref_nid_c, ref_nid_bg, ref_direction,
    infill, shift_m AS offset_m, length_m, (len(lengths_m) - 1)::SMALLINT AS sections, origin_m AS start_m,
    round(origin_m + length_m, 2) AS eoa_m, basis_m, v_main_kmh, v_ema_kmh, d_dp_m AS danger_point_m, d_ol_m AS overlap_m,
    least(lead(sequence) OVER journey, cleared_sequence) AS end_sequence,
    least(lead(event_time) OVER journey, cleared_at) AS ended_at
FROM authorities
WINDOW journey AS (PARTITION BY journey_id ORDER BY sequence, position)
ORDER BY nid_engine, sequence, position
