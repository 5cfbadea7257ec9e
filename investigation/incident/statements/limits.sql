SELECT
    sequence, mrsp_kmh, mrsp_low_kmh, permitted_kmh, permitted_low_kmh, sbi_kmh, sbi_low_kmh, ebi_kmh, ebi_low_kmh,
    target_kmh, target_m, assumed
FROM supervision
WHERE nid_engine = $engine AND event_time BETWEEN $start AND $end AND coalesce(mrsp_kmh, permitted_kmh, sbi_kmh, ebi_kmh) IS NOT NULL
ORDER BY sequence
