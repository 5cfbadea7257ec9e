-- What lay along one leg between the records $sequence and $last, on the journey's axis.
WITH things (what, journey_id, leg, sequence, end_sequence, record_id, from_m, to_m, speed_kmh, label) AS (
    SELECT
        if(len(balises_read) < balises, 'partly read', 'read'), journey_id, leg, sequence, sequence + 1, passage_id,
        distance_m, NULL, NULL, concat(nid_c, '/', nid_bg)
    FROM balise_passages WHERE nid_engine = $engine
    UNION ALL
    SELECT 'missed', journey_id, leg, sequence, NULL, outcome_record_id, expected_m, NULL, NULL, concat(nid_c, '/', nid_bg)
    FROM linking WHERE nid_engine = $engine AND outcome = 'missed'
    UNION ALL
    SELECT
        'authority', journey_id, leg, sequence, end_sequence, record_id, eoa_m, NULL, coalesce(v_ema_kmh, 0),
        strftime(event_time, '%H:%M:%S')
    FROM movement_authorities WHERE nid_engine = $engine
    UNION ALL
    SELECT 'tsr', journey_id, leg, sequence, end_sequence, record_id, start_m, end_m, v_tsr_kmh, concat('TSR ', nid_tsr)
    FROM tsrs WHERE nid_engine = $engine AND (ended_by IS DISTINCT FROM 'repeated' OR end_sequence > $last)
    UNION ALL
    SELECT 'line speed', journey_id, leg, sequence, NULL, record_id, start_m, least(end_m, kept_to_m), v_static_kmh, NULL
    FROM speed_profiles WHERE nid_engine = $engine AND coalesce(kept_to_m > start_m, true)
)

SELECT * EXCLUDE (journey_id, leg)
FROM things
WHERE journey_id = $journey_id AND leg = $leg AND sequence <= $last AND coalesce(end_sequence > $sequence, true)
    AND coalesce(to_m, from_m) >= $distance_m - 100 AND from_m IS NOT NULL
ORDER BY from_m, sequence
LIMIT 3000
