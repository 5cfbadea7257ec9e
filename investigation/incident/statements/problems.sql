-- Of each problem in the window, the finding nearest to the moment.
WITH nearest AS (
    SELECT *, count(*) OVER (PARTITION BY fingerprint) AS here
    FROM findings
    WHERE nid_engine = $engine AND event_time BETWEEN $start AND $end
    QUALIFY row_number() OVER (PARTITION BY fingerprint ORDER BY abs(epoch(event_time - $at)), record_id) = 1
),

fleet AS (
    SELECT fingerprint, count(DISTINCT nid_engine) - 1 AS other_trains
    FROM findings
    SEMI JOIN nearest USING (fingerprint)
    GROUP BY fingerprint
),

kept AS (
    SELECT *, count(*) OVER () AS total
    FROM nearest
    JOIN fleet USING (fingerprint)
    ORDER BY waived, list_position(['error', 'warning', 'info'], severity), abs(epoch(event_time - $at))
    LIMIT $most
)

SELECT *, coalesce(regexp_replace(trim(evidence::VARCHAR, '{}').replace('"', ''), '([a-z]:|,)', '\1 ', 'g'), '') AS evidence_text
FROM kept
ORDER BY event_time, rule, fingerprint
