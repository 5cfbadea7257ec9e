-- A journey rests on the one before it and on the records that either remembers; a fleet rule on the week before.
INSERT INTO raw.sealed_findings
WITH old AS (
    SELECT journey_id FROM journeys WHERE started_at < $before
    UNION
    SELECT journey_id FROM journey_memory WHERE event_time < $before
),
resting AS (
    SELECT journey_id
    FROM (SELECT *, journey_id IN (FROM old) AS is_old FROM journeys)
    QUALIFY bool_or(is_old) OVER (PARTITION BY nid_engine ORDER BY started_at ROWS 1 PRECEDING)
)
SELECT DISTINCT rule, record_id
FROM findings
ANTI JOIN raw.sealed_findings USING (rule, record_id)
WHERE event_time >= $before AND record_id IS NOT NULL AND CASE scope
    WHEN 'fleet' THEN event_time < $before::TIMESTAMP + INTERVAL 7 DAYS
    WHEN 'journey' THEN journey_id IN (FROM resting)
END;
