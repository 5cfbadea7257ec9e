-- The engines that deliver regularly: on three days or more. Silence is measured against the fleet's latest record, not
-- the calendar, so that old data can be loaded. An engine with new records in this run is delivering.
WITH regular AS (
    SELECT
        nid_engine,
        count(DISTINCT first_us // 86400000000) AS days,
        max(last_us) AS last_us,
        list_contains($delivering::INTEGER[], nid_engine) AS delivered
    FROM raw.part_spans
    WHERE kind = 'decoded' AND nid_engine >= 0 AND last_us < epoch_us(now()) + 86400000000
    GROUP BY nid_engine
    HAVING days >= 3
),
silences AS (
    SELECT *, CASE WHEN delivered THEN 0 ELSE (max(last_us) OVER () - last_us) / 86400000000 END AS silent_days
    FROM regular
)
SELECT nid_engine, days, make_timestamp(last_us) AS last_record, silent_days
FROM silences
WHERE silent_days <= $retired_days AND NOT list_contains($retired_engines::INTEGER[], nid_engine)
ORDER BY nid_engine
