-- For each day, the first engine of each share of its records but the first.
WITH engines AS (
    SELECT first_us // 86400000000 AS day, nid_engine, sum(rows) AS records
    FROM raw.part_spans
    WHERE kind = 'decoded'
    GROUP BY ALL
),

shared AS (
    SELECT *, (sum(records) OVER (PARTITION BY day ORDER BY nid_engine) - records) // $share AS share FROM engines
)

SELECT day, min(nid_engine) FROM shared WHERE share > 0 GROUP BY day, share
