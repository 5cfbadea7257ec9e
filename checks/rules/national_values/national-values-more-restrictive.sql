/*
id = "national-values-more-restrictive"
title = "New national values restrict the train more than the last"
severity = "info"
clause = "G76 4.1.2, 5.1.2, A.1"
scope = "journey"
needs = "national_values WHERE change_record_id IS NOT NULL"
explanation = """Lists each value that became more restrictive, with what it affects. It is a warning if the train was \
already beyond the new value: faster than the limit of its mode, or longer without a message than T_NVCONTACT. \
Of the correction factors Kv and Kr, only the lowest steps are compared."""
action = "Check that the change lies where it cannot cause an unexpected brake intervention."
*/
-- `sign` is 1 where the higher value restricts more. `mode` is the mode that the value limits.
WITH listed AS (
    SELECT
        journey_id, sequence, change_record_id, record_id, basis, nid_c, nid_bg, nid_rbc, t_nvcontact_s,
        [
            ('V_NVSHUNT', v_nvshunt_kmh, -1, 'SH', 'allowed speed'),
            ('V_NVSTFF', v_nvstff_kmh, -1, 'SR', 'allowed speed'),
            ('V_NVONSIGHT', v_nvonsight_kmh, -1, 'OS', 'allowed speed'),
            ('V_NVLIMSUPERV', v_nvlimsuperv_kmh, -1, 'LS', 'allowed speed'),
            ('V_NVUNFIT', v_nvunfit_kmh, -1, 'UN', 'allowed speed'),
            ('V_NVREL', v_nvrel_kmh, -1, NULL, 'allowed speed'),
            ('V_NVALLOWOVTRP', v_nvallowovtrp_kmh, -1, NULL, 'allowed speed'),
            ('V_NVSUPOVTRP', v_nvsupovtrp_kmh, -1, NULL, 'allowed speed'),
            ('D_NVROLL', d_nvroll_m, -1, NULL, 'allowed distance'),
            ('D_NVOVTRP', d_nvovtrp_m, -1, NULL, 'allowed distance'),
            ('D_NVPOTRP', d_nvpotrp_m, -1, NULL, 'allowed distance'),
            ('D_NVSTFF', d_nvstff_m, -1, NULL, 'allowed distance'),
            ('T_NVOVTRP', t_nvovtrp_s, -1, NULL, 'allowed time'),
            ('T_NVCONTACT', t_nvcontact_s, -1, NULL, 'time to detect a failure'),
            ('M_NVCONTACT', m_nvcontact, -1, NULL, 'reaction to a failure'),
            ('Q_NVLOCACC', q_nvlocacc_m, 1, NULL, 'accuracy of the position'),
            ('M_NVDERUN', m_nvderun, -1, NULL, 'what the driver may do'),
            ('Q_NVEMRRLS', q_nvemrrls, -1, NULL, 'what the driver may do'),
            ('Q_NVDRIVER_ADHES', q_nvdriver_adhes, -1, NULL, 'what the driver may do'),
            ('Q_NVGUIPERM', q_nvguiperm, 1, NULL, 'braking information'),
            ('Q_NVSBTSMPERM', q_nvsbtsmperm, 1, NULL, 'braking distance'),
            ('Q_NVSBFBPERM', q_nvsbfbperm, -1, NULL, 'braking distance'),
            ('Q_NVINHSMICPERM', q_nvinhsmicperm, -1, NULL, 'braking distance'),
            ('A_NVMAXREDADH1', a_nvmaxredadh1_ms2, -1, NULL, 'braking distance'),
            ('A_NVMAXREDADH2', a_nvmaxredadh2_ms2, -1, NULL, 'braking distance'),
            ('A_NVMAXREDADH3', a_nvmaxredadh3_ms2, -1, NULL, 'braking distance'),
            ('M_NVAVADH', m_nvavadh_factor, -1, NULL, 'braking distance'),
            ('M_NVEBCL', m_nvebcl, 1, NULL, 'braking distance'),
            ('M_NVKVINT', kv_int_min, -1, NULL, 'braking distance'),
            ('M_NVKRINT', kr_int_min, -1, NULL, 'braking distance'),
            ('M_NVKTINT', kt_int, 1, NULL, 'braking distance')
        ]::STRUCT(name VARCHAR, value DOUBLE, sign INTEGER, mode VARCHAR, impact VARCHAR)[] AS entries
    FROM national_values
    WHERE journey_id IN (SELECT journey_id FROM national_values WHERE change_record_id IS NOT NULL)
),

changes AS (
    SELECT *, lag(basis) OVER journey <> 'unknown' AS known, lag([e.value FOR e IN entries]) OVER journey AS before
    FROM listed
    WINDOW journey AS (PARTITION BY journey_id ORDER BY sequence)
    QUALIFY change_record_id IS NOT NULL AND basis = 'given'
),

-- NULL is no limit.
compared AS (
    SELECT
        change_record_id AS record_id, changes.record_id AS set_id, nid_c, nid_bg, nid_rbc, known, t_nvcontact_s,
        list_filter(
            list_transform(entries, lambda e, i: {
                name: e.name, before: before[i], after: e.value, sign: e.sign, mode: e.mode, impact: e.impact
            }),
            lambda e: e.sign * coalesce(e.after, 1e9) > e.sign * coalesce(e.before, 1e9)
        ) AS tighter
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
