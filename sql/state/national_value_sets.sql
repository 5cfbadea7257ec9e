/*
description = """Each set of national values that a train received: a packet 3, with the packet 203 of the same message \
(026 6.6.3.2.3). Its values come in three parts, since a set in X = 1 leaves the last two as they are."""
needs = "packet_3"

[columns]
set_number = "Counts the sets of this slice, each engine's in the order received."
from_sequence = "Where it became applicable. NULL if it never did."
doubtful = "Its direction or its place is unknown, so the train may or may not have taken it."
main = "The values that every version has."
braking = "The values for braking curves. NULL in X = 1 without packet 203."
added = "The two values that X = 2 added. NULL in X = 1."
*/
WITH braking_parts AS (
    SELECT
        message_id, position,
        {
            q_nvguiperm: q_nvguiperm, q_nvsbfbperm: q_nvsbfbperm, q_nvinhsmicperm: q_nvinhsmicperm,
            a_nvmaxredadh1_ms2: a_nvmaxredadh1_ms2, a_nvmaxredadh2_ms2: a_nvmaxredadh2_ms2,
            a_nvmaxredadh3_ms2: a_nvmaxredadh3_ms2, m_nvavadh_factor: m_nvavadh_factor, m_nvebcl: m_nvebcl,
            -- Without Q_NVKINT the correction factors take their defaults (026 A.3.2).
            kv_int_min: coalesce(list_min(flatten([[e.m_nvkvint_factor FOR e IN k.steps] FOR k IN kv_sets])), 0.7),
            kr_int_min: coalesce(list_min([e.m_nvkrint_factor FOR e IN kr_steps]), 0.9),
            kt_int: coalesce(m_nvktint_factor, 1.1)
        } AS braking
    FROM (SELECT * FROM packet_3 WHERE language >= 32 UNION ALL BY NAME SELECT * FROM packet_203)
)

SELECT
    t.* EXCLUDE (complement_id, complement_position),
    list_sort([e.nid_c FOR e IN p.countries]) AS countries,
    {
        v_nvshunt_kmh: v_nvshunt_kmh, v_nvstff_kmh: v_nvstff_kmh, v_nvonsight_kmh: v_nvonsight_kmh,
        v_nvunfit_kmh: v_nvunfit_kmh, v_nvrel_kmh: v_nvrel_kmh, v_nvallowovtrp_kmh: v_nvallowovtrp_kmh,
        v_nvsupovtrp_kmh: v_nvsupovtrp_kmh, d_nvroll_m: d_nvroll_m, d_nvovtrp_m: d_nvovtrp_m, d_nvpotrp_m: d_nvpotrp_m,
        d_nvstff_m: d_nvstff_m, t_nvovtrp_s: t_nvovtrp_s, t_nvcontact_s: t_nvcontact_s, m_nvcontact: m_nvcontact,
        m_nvderun: m_nvderun, q_nvsbtsmperm: q_nvsbtsmperm, q_nvemrrls: q_nvemrrls, q_nvdriver_adhes: q_nvdriver_adhes
    } AS main,
    CASE WHEN p.language >= 32 THEN {v_nvlimsuperv_kmh: v_nvlimsuperv_kmh, q_nvlocacc_m: q_nvlocacc_m} END AS added,
    b.braking
FROM national_value_packets AS t
JOIN packet_3 AS p ON p.message_id = t.record_id AND p.position = t.position
LEFT JOIN braking_parts AS b
    ON b.message_id = coalesce(t.complement_id, t.record_id) AND b.position = coalesce(t.complement_position, t.position)
