-- Of a file that keeps growing, only the latest state is worth knowing.
DELETE FROM raw.input_files
WHERE origin <> '' AND rowid NOT IN (SELECT max(rowid) FROM raw.input_files GROUP BY path, origin)
