-- A trip withdraws the authority, which is just when its end matters, so the last one is given either way.
SELECT
    (
        SELECT arg_max({event_time: event_time, eoa_m: eoa_m, ended_at: ended_at, withdrawn: end_sequence <= $sequence}, sequence)
        FROM movement_authorities
        WHERE nid_engine = $engine AND journey_id = $journey_id AND leg = $leg AND sequence <= $sequence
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
