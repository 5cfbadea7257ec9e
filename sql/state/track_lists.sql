/*
description = "Every packet that describes the track as a list of elements, in one shape."
public = true

[columns]
message_id = "The telegram or radio message."
position = "The packet's place in it."
store = "Which of the on-board's stores holds it. A packet replaces data in its own store only."
steps_m = "Metres to the start of each element from the start of the one before (SUBSET-026 3.6.3.2)."
lengths_m = "The length of each. NULL in a profile whose elements each reach to the next."
codes = "M_TRACKCOND, M_MAMODE, or Q_FRONT of a speed."
readings = "km/h or per mille."
elements = "How many describe something. The end of a profile and Q_TRACKINIT only end what was there."
*/
SELECT
    message_id, position, 'speed' AS store, [e.d_static_m FOR e IN sections] AS steps_m, NULL::DOUBLE[] AS lengths_m,
    [e.q_front FOR e IN sections] AS codes, [e.v_static_kmh::DOUBLE FOR e IN sections] AS readings,
    coalesce(list_position([e.v_static FOR e IN sections], 127) - 1, len(sections)) AS elements
FROM packet_27
UNION ALL
SELECT
    message_id, position, 'gradient', [e.d_gradient_m FOR e IN gradients], NULL, NULL,
    [e.g_a * (2 * e.q_gdir - 1) FOR e IN gradients],
    coalesce(list_position([e.g_a FOR e IN gradients], 255) - 1, len(gradients))
FROM packet_21
UNION ALL
SELECT
    message_id, position, 'condition', if(q_trackinit = 1, [d_trackinit_m], [e.d_trackcond_m FOR e IN conditions]),
    [e.l_trackcond_m FOR e IN conditions], [e.m_trackcond FOR e IN conditions], NULL, coalesce(len(conditions), 0)
FROM packet_68
UNION ALL
SELECT
    message_id, position, 'condition', if(q_trackinit = 1, [d_trackinit_m], [e.d_trackcond_m FOR e IN conditions]),
    [e.l_trackcond_m FOR e IN conditions], [e.m_trackcond FOR e IN conditions], NULL, coalesce(len(conditions), 0)
FROM packet_206
UNION ALL
SELECT
    message_id, position, 'big metal mass', [e.d_trackcond_m FOR e IN masses], [e.l_trackcond_m FOR e IN masses],
    NULL, NULL, len(masses)
FROM packet_67
UNION ALL
SELECT
    message_id, position, 'platform', if(q_trackinit = 1, [d_trackinit_m], [e.d_trackcond_m FOR e IN platforms]),
    [e.l_trackcond_m FOR e IN platforms], NULL, NULL, coalesce(len(platforms), 0)
FROM packet_69
UNION ALL
SELECT
    message_id, position, 'axle load', if(q_trackinit = 1, [d_trackinit_m], [e.d_axleload_m FOR e IN segments]),
    [e.l_axleload_m FOR e IN segments], NULL, NULL, coalesce(len(segments), 0)
FROM packet_51
UNION ALL
SELECT
    message_id, position, 'braking distance', if(q_trackinit = 1, [d_trackinit_m], [e.d_pbdsr_m FOR e IN restrictions]),
    [e.l_pbdsr_m FOR e IN restrictions], NULL, NULL, coalesce(len(restrictions), 0)
FROM packet_52
UNION ALL
-- A shunting area has no length (040 4.2.4.6.1).
SELECT
    message_id, position, 'mode profile', [e.d_mamode_m FOR e IN profiles],
    [if(e.m_mamode = 1, NULL, e.l_mamode_m) FOR e IN profiles], [e.m_mamode FOR e IN profiles],
    [e.v_mamode_kmh FOR e IN profiles], len(profiles)
FROM packet_80
UNION ALL SELECT message_id, position, 'traction', [d_traction_m], [0], NULL, NULL, 1 FROM packet_39
UNION ALL SELECT message_id, position, 'traction', [d_traction_m], [0], NULL, NULL, 1 FROM packet_239
UNION ALL SELECT message_id, position, 'current', [d_current_m], [0], NULL, NULL, 1 FROM packet_40
UNION ALL SELECT message_id, position, 'adhesion', [d_adhesion_m], [l_adhesion_m], NULL, NULL, 1 FROM packet_71
