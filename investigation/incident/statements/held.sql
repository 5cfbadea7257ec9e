-- A trip withdraws the authority, which is just when its end matters, so the last one is given either way.
SELECT
    (
        SELECT {
            event_time: event_time, eoa_m: eoa_m, ended_at: ended_at, withdrawn: end_sequence <= $sequence,
            contradicted: end_sequence IN (SELECT sequence FROM model_disagreements WHERE nid_engine = $engine AND journey_id = $journey_id),
            cut_by: (
                SELECT max(w.reason) FROM withdrawals AS w
                WHERE w.nid_engine = $engine AND w.journey_id = $journey_id AND w.sequence = a.sequence
            )
        }
        FROM movement_authorities AS a
        WHERE nid_engine = $engine AND journey_id = $journey_id AND leg = $leg AND sequence <= $sequence
        ORDER BY sequence DESC, end_sequence DESC NULLS FIRST
        LIMIT 1
    ) AS authority,
    (
        SELECT list(
            concat(
                'TSR ', nid_tsr, ': ' || v_tsr_kmh || ' km/h',
                CASE WHEN start_m > $distance_m THEN format(' in {:,} m', (start_m - $distance_m)::BIGINT) WHEN start_m <= $distance_m THEN ' here' END
            ) ORDER BY start_m, nid_tsr
        )
        FROM tsrs
        WHERE nid_engine = $engine AND journey_id = $journey_id AND leg = $leg AND sequence <= $sequence
            AND coalesce(end_sequence > $sequence, true) AND coalesce(end_m >= $distance_m, true)
    ) AS tsrs,
    (
        SELECT list(concat(replace(subject, 'movement authority', 'MA'), ' ' || number, ': ', reason) ORDER BY sequence DESC, position)
        FROM information
        WHERE nid_engine = $engine AND journey_id = $journey_id AND sequence <= $sequence AND event_time >= $start
            AND outcome = 'rejected' AND meant AND subject <> 'no information' AND clause <> 'SUBSET-026 3.16.2.4.8'
    ) AS rejected,
    (
        SELECT list(concat(nid_c, '/', nid_rbc) ORDER BY sequence)
        FROM radio_sessions
        WHERE nid_engine = $engine AND journey_id = $journey_id AND outcome = 'established' AND sequence <= $sequence
            AND (closed_by IS NULL OR last_sequence >= $sequence) AND ended_at >= $event_time - INTERVAL 5 MINUTE
            AND nid_rbc IS NOT NULL
    ) AS rbcs,
    (
        SELECT arg_max(if(basis = 'given', concat_ws(' ', 'NID_C', array_to_string(countries, ', ')), basis), sequence)
        FROM national_values
        WHERE nid_engine = $engine AND journey_id = $journey_id AND sequence <= $sequence
    ) AS national_values
