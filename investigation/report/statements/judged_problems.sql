-- Several sections read this, and `blame` is worked out over the whole fleet.
CREATE OR REPLACE TEMP TABLE judged_problems AS
WITH examples AS (
    SELECT fingerprint, arg_max(nid_engine, (event_time, record_id)) AS example_engine FROM findings GROUP BY fingerprint
)

SELECT
    p.*, list_position(['error', 'warning', 'info'], p.severity) AS rank, e.example_engine,
    b.* EXCLUDE (fingerprint, rule, nid_c, nid_bg, occurrences) RENAME (nid_engine AS blamed_engine)
FROM problems AS p
JOIN examples AS e USING (fingerprint)
LEFT JOIN blame AS b USING (fingerprint)
WHERE ($line::VARCHAR IS NULL OR p.line = $line)
  AND ($from_km::DOUBLE IS NULL OR p.kilometre >= $from_km) AND ($to_km::DOUBLE IS NULL OR p.kilometre <= $to_km)
