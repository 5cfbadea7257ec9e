-- The files of the parts with records in one of the periods, or with journeys within a margin of one.
WITH periods AS (
    SELECT epoch_us(unnest($starts::TIMESTAMP[])) AS start_us, epoch_us(unnest($ends::TIMESTAMP[])) AS end_us
),

recorded AS (
    FROM raw.part_spans JOIN periods ON last_us >= start_us AND first_us < end_us WHERE kind = 'decoded'
),

derived AS (
    FROM raw.part_spans WHERE kind = 'derived'
),

openings AS (
    SELECT nid_engine, greatest(min(first_us), start_us) AS opening_us FROM recorded GROUP BY nid_engine, start_us
),

-- A line of an RBC's log can lie between journeys, and then the latest one may have ended long before the period.
latest AS (
    SELECT part
    FROM derived
    JOIN openings USING (nid_engine)
    WHERE first_us <= opening_us
    QUALIFY first_us // 86400000000 = max(first_us // 86400000000) OVER (PARTITION BY nid_engine, opening_us)
),

near AS (
    SELECT part
    FROM derived
    JOIN periods ON last_us >= start_us - epoch_us($margin::INTERVAL) AND first_us < end_us + epoch_us($margin::INTERVAL)
)

FROM raw.parquet_files
WHERE part IN (SELECT part FROM recorded UNION FROM latest UNION FROM near)
ORDER BY path
