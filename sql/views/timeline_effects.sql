/*
description = "The part of `timeline` that words what the train took, and what the rules found. Query `timeline` instead."
[columns]
step = "Orders the events of one record"
kind = "As in `timeline`"
weight = "As in `timeline`"
event = "As in `timeline`"
mode = "The new mode, for a change of mode; a line of an RBC log has none of its own"
*/
SELECT
    nid_engine, record_id, 1000 AS step, 'authority' AS kind, 'ordinary' AS weight,
    concat(
        if(infill, 'infill MA', 'MA'), format(' to {:,} m', (coalesce(offset_m, 0) + length_m)::BIGINT),
        ' from group ' || ref_nid_c || '/' || ref_nid_bg,
        CASE WHEN eoa_m >= received_m THEN format(', {:,} m ahead', (eoa_m - received_m)::BIGINT) END,
        CASE WHEN v_main_kmh = 0 THEN ', signal at stop' ELSE ', signalled ' || v_main_kmh || ' km/h' END,
        ', ' || nullif(v_ema_kmh, 0) || ' km/h at its end'
    ) AS event
FROM movement_authorities
UNION ALL
SELECT
    nid_engine, record_id, 1001, 'tsr', 'ordinary',
    concat(
        'TSR ', nid_tsr, ': ' || v_tsr_kmh || ' km/h', format(' over {:,} m', length_m::BIGINT),
        format(', starting {:,} m from group {}/{}', offset_m::BIGINT, ref_nid_c, ref_nid_bg)
    )
FROM tsrs
QUALIFY row_number() OVER (PARTITION BY nid_engine, record_id, nid_tsr, offset_m ORDER BY sequence) = 1
UNION ALL
SELECT
    nid_engine, record_id, 1002, 'tsr', if(applied, 'ordinary', 'routine'),
    concat('TSR ', nid_tsr, if(applied, ' revoked', ' revoked, but not for this train or not received'))
FROM tsr_revocations
UNION ALL
SELECT
    nid_engine, record_id, 1010 + coalesce(position, -1), 'information',
    CASE WHEN NOT meant THEN 'routine' WHEN outcome = 'rejected' THEN 'notable' WHEN outcome = 'buffered' THEN 'ordinary' ELSE 'routine' END,
    concat(
        coalesce(replace(replace(subject, 'movement authority', 'MA'), 'no information', 'message'), 'packet ' || nid_packet, 'message'),
        ' ' || number, if(outcome = 'unknown', ' uncertain', ' ' || outcome), ': ', reason
    )
FROM information
WHERE outcome <> 'accepted' AND NOT (subject = 'no information' AND position IS NOT NULL) IS TRUE
    AND clause NOT IN ('SUBSET-026 3.6.3.1.3', 'SUBSET-026 3.16.2.4.8')
UNION ALL
SELECT
    nid_engine, record_id, 1000, 'authority', 'notable',
    concat('MA cut back by ', reason, CASE WHEN eoa_m >= distance_m THEN format(', to {:,} m ahead', (eoa_m - distance_m)::BIGINT) END)
FROM withdrawals
UNION ALL
SELECT nid_engine, record_id, 1008, 'information', 'notable', concat('the record contradicts the model: ', reason)
FROM model_disagreements
UNION ALL
SELECT
    nid_engine, change_record_id, 1003, 'national values', if(basis = 'default', 'notable', 'ordinary'),
    if(basis = 'default', 'default national values take effect', concat(
        'national values take effect', ' for NID_C ' || array_to_string(countries, ', ')
    ))
FROM national_values
WHERE basis <> 'unknown'
UNION ALL
SELECT nid_engine, record_id, 1005, 'level', 'ordinary',
    coalesce('level ' || previous_level || ' to ' || level, 'first known level of the journey: ' || level)
FROM level_intervals
WHERE level IS NOT NULL
UNION ALL
SELECT
    nid_engine, record_id, 1006, 'border', 'ordinary',
    concat(
        CASE kind
            WHEN 'rbc' THEN 'handover: RBC '
            WHEN 'nid_c' THEN if(v.journey_id IS NULL, 'change of NID_C ', 'border: NID_C ')
            ELSE 'operated version '
        END,
        coalesce(from_value, 'unknown'), ' to ', to_value
    )
FROM border_crossings
LEFT JOIN (SELECT DISTINCT journey_id FROM national_values WHERE basis <> 'unknown') AS v USING (journey_id)
WHERE kind <> 'level'
UNION ALL
SELECT
    nid_engine, passage_id, 999, 'balise', 'ordinary',
    concat(
        'balise group ', nid_c, '/', nid_bg, ' passed', CASE direction WHEN 1 THEN ', nominal' WHEN 0 THEN ', reverse' END,
        CASE WHEN len(balises_read) < balises THEN format(', {} of {} balises read', len(balises_read), balises) END
    )
FROM balise_passages
UNION ALL
SELECT nid_engine, outcome_record_id, 1007, 'balise', 'notable', concat('linked group ', nid_c, '/', nid_bg, ' missed')
FROM linking
WHERE outcome = 'missed'
UNION ALL
SELECT
    nid_engine, record_id, 1008, 'radio gap', if(exceeded, 'notable', 'ordinary'),
    concat(
        format('nothing from the RBC for the next {:,} s', duration_s::BIGINT),
        CASE WHEN radio_hole THEN ', in an announced radio hole' END
    )
FROM radio_gaps
UNION ALL
SELECT
    nid_engine, record_id, 1009, 'finding', if(severity = 'info' OR waived, 'ordinary', 'notable'),
    concat(CASE WHEN waived THEN 'waived ' END, severity, ' ', rule, ': ', summary)
FROM findings
UNION ALL BY NAME
SELECT
    nid_engine, record_id, 1004 AS step, 'mode' AS kind, if(mode IN ('TR', 'SF', 'IS'), 'notable', 'ordinary') AS weight,
    if(
        previous_mode IS NULL, 'first known mode of the journey: ' || mode,
        concat(if(mode = 'TR', 'train tripped: ', ''), 'mode ', previous_mode, ' to ', mode)
    ) AS event,
    mode
FROM mode_intervals
WHERE mode IS NOT NULL
