/*
id = "national-values-more-restrictive"
title = "New national values restrict the train more than the last"
severity = "info"
clause = "G76 4.1.2, 5.1.2, A.1"
scope = "journey"
explanation = """Lists each value that became more restrictive, with what it affects. It is a warning if the train was \
already beyond the new value: faster than the limit of its mode, or longer without a message than T_NVCONTACT. \
Of the correction factors Kv and Kr, only the lowest steps are compared."""
action = "Check that the change lies where it cannot cause an unexpected brake intervention."
*/
WITH changes AS (
    SELECT v.change_record_id AS record_id, v AS new, lag(v) OVER (PARTITION BY v.journey_id ORDER BY v.sequence) AS old
    FROM national_values AS v
    QUALIFY v.change_record_id IS NOT NULL AND v.basis = 'given'
),

-- `sign` is 1 where the higher value restricts more. `mode` is the mode that the value limits.
compared AS (
    SELECT
        record_id, new.record_id AS set_id, new.nid_c AS nid_c, new.nid_bg AS nid_bg, new.nid_rbc AS nid_rbc,
        old.basis <> 'unknown' AS known, new.t_nvcontact_s AS t_nvcontact_s,
        list_filter([
            ('V_NVSHUNT', old.v_nvshunt_kmh, new.v_nvshunt_kmh, -1, 'SH', 'allowed speed'),
            ('V_NVSTFF', old.v_nvstff_kmh, new.v_nvstff_kmh, -1, 'SR', 'allowed speed'),
            ('V_NVONSIGHT', old.v_nvonsight_kmh, new.v_nvonsight_kmh, -1, 'OS', 'allowed speed'),
            ('V_NVLIMSUPERV', old.v_nvlimsuperv_kmh, new.v_nvlimsuperv_kmh, -1, 'LS', 'allowed speed'),
            ('V_NVUNFIT', old.v_nvunfit_kmh, new.v_nvunfit_kmh, -1, 'UN', 'allowed speed'),
            ('V_NVREL', old.v_nvrel_kmh, new.v_nvrel_kmh, -1, NULL, 'allowed speed'),
            ('V_NVALLOWOVTRP', old.v_nvallowovtrp_kmh, new.v_nvallowovtrp_kmh, -1, NULL, 'allowed speed'),
            ('V_NVSUPOVTRP', old.v_nvsupovtrp_kmh, new.v_nvsupovtrp_kmh, -1, NULL, 'allowed speed'),
            ('D_NVROLL', old.d_nvroll_m, new.d_nvroll_m, -1, NULL, 'allowed distance'),
            ('D_NVOVTRP', old.d_nvovtrp_m, new.d_nvovtrp_m, -1, NULL, 'allowed distance'),
            ('D_NVPOTRP', old.d_nvpotrp_m, new.d_nvpotrp_m, -1, NULL, 'allowed distance'),
            ('D_NVSTFF', old.d_nvstff_m, new.d_nvstff_m, -1, NULL, 'allowed distance'),
            ('T_NVOVTRP', old.t_nvovtrp_s, new.t_nvovtrp_s, -1, NULL, 'allowed time'),
            ('T_NVCONTACT', old.t_nvcontact_s, new.t_nvcontact_s, -1, NULL, 'time to detect a failure'),
            ('M_NVCONTACT', old.m_nvcontact, new.m_nvcontact, -1, NULL, 'reaction to a failure'),
            ('Q_NVLOCACC', old.q_nvlocacc_m, new.q_nvlocacc_m, 1, NULL, 'accuracy of the position'),
            ('M_NVDERUN', old.m_nvderun, new.m_nvderun, -1, NULL, 'what the driver may do'),
            ('Q_NVEMRRLS', old.q_nvemrrls, new.q_nvemrrls, -1, NULL, 'what the driver may do'),
            ('Q_NVDRIVER_ADHES', old.q_nvdriver_adhes, new.q_nvdriver_adhes, -1, NULL, 'what the driver may do'),
            ('Q_NVGUIPERM', old.q_nvguiperm, new.q_nvguiperm, 1, NULL, 'braking information'),
            ('Q_NVSBTSMPERM', old.q_nvsbtsmperm, new.q_nvsbtsmperm, 1, NULL, 'braking distance'),
            ('Q_NVSBFBPERM', old.q_nvsbfbperm, new.q_nvsbfbperm, -1, NULL, 'braking distance'),
            ('Q_NVINHSMICPERM', old.q_nvinhsmicperm, new.q_nvinhsmicperm, -1, NULL, 'braking distance'),
            ('A_NVMAXREDADH1', old.a_nvmaxredadh1_ms2, new.a_nvmaxredadh1_ms2, -1, NULL, 'braking distance'),
            ('A_NVMAXREDADH2', old.a_nvmaxredadh2_ms2, new.a_nvmaxredadh2_ms2, -1, NULL, 'braking distance'),
            ('A_NVMAXREDADH3', old.a_nvmaxredadh3_ms2, new.a_nvmaxredadh3_ms2, -1, NULL, 'braking distance'),
            ('M_NVAVADH', old.m_nvavadh_factor, new.m_nvavadh_factor, -1, NULL, 'braking distance'),
            ('M_NVEBCL', old.m_nvebcl, new.m_nvebcl, 1, NULL, 'braking distance'),
            ('M_NVKVINT', old.kv_int_min, new.kv_int_min, -1, NULL, 'braking distance'),
            ('M_NVKRINT', old.kr_int_min, new.kr_int_min, -1, NULL, 'braking distance'),
            ('M_NVKTINT', old.kt_int, new.kt_int, 1, NULL, 'braking distance')
        ]::STRUCT(name VARCHAR, before DOUBLE, after DOUBLE, sign INTEGER, mode VARCHAR, impact VARCHAR)[],
        lambda e: e.sign * coalesce(e.after, 1e9) > e.sign * coalesce(e.before, 1e9)) AS tighter
    FROM changes
),

situations AS (
    SELECT
        c.*, r.mode, r.speed_kmh,
        len([e FOR e IN c.tighter IF e.mode = r.mode AND r.speed_kmh > e.after]) > 0 AS too_fast,
        ('T_NVCONTACT' IN [e.name FOR e IN c.tighter] AND NOT g.radio_hole AND g.ended_at >= r.event_time
            AND epoch(r.event_time - g.started_at) > c.t_nvcontact_s) IS TRUE AS too_quiet
    FROM compared AS c
    JOIN journey_records AS r USING (record_id)
    ASOF LEFT JOIN radio_gaps AS g ON g.journey_id = r.journey_id AND g.sequence < r.sequence
)

SELECT
    record_id, CASE WHEN known THEN len(tighter) > 0 END AS failed, if(too_fast OR too_quiet, 'warning', 'info') AS severity,
    'More restrictive: ' || array_to_string([
        format('{} {} to {} ({})', e.name, coalesce(format('{:g}', e.before), 'no limit'), format('{:g}', e.after), e.impact)
        FOR e IN tighter
    ], ', ') || CASE
        WHEN too_fast THEN format('; the train was running at {:.0f} km/h in {}', speed_kmh, mode)
        WHEN too_quiet THEN '; the train had already been without a message for longer'
        ELSE ''
    END AS summary,
    {
        set_record_id: set_id, mode: mode, speed_kmh: speed_kmh,
        changes: [{name: e.name, before: e.before, after: e.after, impact: e.impact} FOR e IN tighter]
    } AS evidence,
    nid_c, nid_bg, nid_rbc, array_to_string([e.name FOR e IN tighter], ' ') || if(too_fast OR too_quiet, ' beyond', '') AS content
FROM situations
