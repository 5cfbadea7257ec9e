/*
description = """The elements of every packet that describes the track as a list, in one shape. A blank element only \
ends what was there: the end of a profile, Q_TRACKINIT, or an authority without a mode profile."""

[columns]
store = "Which of the on-board's stores holds it. A packet replaces data in its own store only."
offset_m = "Metres from the packet's origin. Each distance counts from the start of the element before (026 3.6.3.2)."
length_m = "NULL where it has no end."
code = "M_TRACKCOND, M_MAMODE, or Q_FRONT of a speed."
value = "km/h or per mille."
*/
WITH lists AS (
    SELECT
        message_id, position, 'speed' AS store,
        [{step: e.d_static_m, length: NULL::DOUBLE, code: e.q_front, value: e.v_static_kmh::DOUBLE, blank: e.v_static = 127}
            FOR e IN sections] AS elements
    FROM packet_27
    UNION ALL
    SELECT
        message_id, position, 'gradient',
        [{step: e.d_gradient_m, length: NULL, code: NULL, value: e.g_a * (2 * e.q_gdir - 1), blank: e.g_a = 255}
            FOR e IN gradients]
    FROM packet_21
    UNION ALL
    SELECT
        message_id, position, 'condition',
        [{step: e.d_trackcond_m, length: e.l_trackcond_m, code: e.m_trackcond, value: NULL, blank: false} FOR e IN conditions]
    FROM packet_68
    UNION ALL
    SELECT
        message_id, position, 'condition',
        [{step: e.d_trackcond_m, length: e.l_trackcond_m, code: e.m_trackcond, value: NULL, blank: false} FOR e IN conditions]
    FROM packet_206
    UNION ALL
    SELECT
        message_id, position, 'big metal mass',
        [{step: e.d_trackcond_m, length: e.l_trackcond_m, code: NULL, value: NULL, blank: false} FOR e IN masses]
    FROM packet_67
    UNION ALL
    SELECT
        message_id, position, 'platform',
        [{step: e.d_trackcond_m, length: e.l_trackcond_m, code: NULL, value: NULL, blank: false} FOR e IN platforms]
    FROM packet_69
    UNION ALL
    SELECT
        message_id, position, 'axle load',
        [{step: e.d_axleload_m, length: e.l_axleload_m, code: NULL, value: NULL, blank: false} FOR e IN segments]
    FROM packet_51
    UNION ALL
    SELECT
        message_id, position, 'braking distance',
        [{step: e.d_pbdsr_m, length: e.l_pbdsr_m, code: NULL, value: NULL, blank: false} FOR e IN restrictions]
    FROM packet_52
    UNION ALL
    -- A shunting area has no length (040 4.2.4.6.1).
    SELECT
        message_id, position, 'mode profile',
        [{step: e.d_mamode_m, length: if(e.m_mamode = 1, NULL, e.l_mamode_m), code: e.m_mamode, value: e.v_mamode_kmh,
            blank: false} FOR e IN profiles]
    FROM packet_80
),

entries AS (
    SELECT message_id, position, store, unnest(elements) AS e, generate_subscripts(elements, 1) AS entry FROM lists
),

singles AS (
    SELECT message_id, position, 'traction' AS store, d_traction_m AS offset_m, 0::DOUBLE AS length_m, false AS blank
    FROM packet_39
    UNION ALL SELECT message_id, position, 'traction', d_traction_m, 0, false FROM packet_239
    UNION ALL SELECT message_id, position, 'current', d_current_m, 0, false FROM packet_40
    UNION ALL SELECT message_id, position, 'adhesion', d_adhesion_m, l_adhesion_m, false FROM packet_71
    UNION ALL SELECT message_id, position, 'condition', d_trackinit_m, 0, true FROM packet_68 WHERE q_trackinit = 1
    UNION ALL SELECT message_id, position, 'condition', d_trackinit_m, 0, true FROM packet_206 WHERE q_trackinit = 1
    UNION ALL SELECT message_id, position, 'platform', d_trackinit_m, 0, true FROM packet_69 WHERE q_trackinit = 1
    UNION ALL SELECT message_id, position, 'axle load', d_trackinit_m, 0, true FROM packet_51 WHERE q_trackinit = 1
    UNION ALL SELECT message_id, position, 'braking distance', d_trackinit_m, 0, true FROM packet_52 WHERE q_trackinit = 1
    UNION ALL
    SELECT a.message_id, a.position, 'mode profile', 0, 0, true
    FROM received_packets AS a
    ANTI JOIN (SELECT * FROM received_packets WHERE nid_packet = 80 AND accepted) AS m
        ON coalesce(m.passage_id, m.message_id) = coalesce(a.passage_id, a.message_id) AND m.infill = a.infill
    WHERE a.nid_packet IN (12, 15) AND a.journey_id IN (SELECT journey_id FROM received_packets WHERE nid_packet = 80)
)

SELECT
    message_id, position, store, entry, sum(round(e.step::DOUBLE * 10)) OVER packet / 10 AS offset_m,
    CASE WHEN store IN ('speed', 'gradient') THEN lead(e.step) OVER packet ELSE e.length END::DOUBLE AS length_m,
    e.code::SMALLINT AS code, e.value AS value, e.blank AS blank
FROM entries
WINDOW packet AS (PARTITION BY message_id, position ORDER BY entry ROWS UNBOUNDED PRECEDING)
UNION ALL
SELECT message_id, position, store, 1, offset_m, length_m, NULL, NULL, blank FROM singles
