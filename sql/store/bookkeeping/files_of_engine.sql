-- The files of the parts that hold something of an engine in a period.
FROM raw.parquet_files
WHERE part IN (
    SELECT part FROM raw.part_spans
    WHERE nid_engine = $engine AND last_us >= epoch_us($first::TIMESTAMP) AND first_us <= epoch_us($last::TIMESTAMP)
)
ORDER BY path
