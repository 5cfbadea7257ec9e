-- The public columns. For format 1, temporary views add tables and columns, and have no comments of their own.
WITH listed AS (
    FROM duckdb_columns() WHERE schema_name = 'main' AND database_name IN ('trackrecord', 'temp') AND NOT internal
)

SELECT table_name, column_name, min(data_type), coalesce(max(comment), '')
FROM listed
WHERE (table_name, column_name) <> ('warehouse', 'key_check')
GROUP BY table_name, column_name
ORDER BY table_name, max(column_index)
