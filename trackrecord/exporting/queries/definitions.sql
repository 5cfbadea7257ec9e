-- Each table and view with its comment, and each view with the statement that makes it.
WITH listed AS (
    SELECT database_name, schema_name, view_name AS name, comment, sql FROM duckdb_views() WHERE NOT internal
    UNION ALL
    SELECT database_name, schema_name, table_name, comment, NULL FROM duckdb_tables()
)

SELECT
    if(schema_name = 'raw', 'raw.' || name, name), coalesce(max(comment), ''),
    max(sql) FILTER (database_name = 'trackrecord')
FROM listed
WHERE database_name IN ('trackrecord', 'temp')
GROUP BY ALL
