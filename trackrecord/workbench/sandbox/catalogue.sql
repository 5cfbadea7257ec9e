-- What a name in a query can stand for.
SELECT if(internal, 'system', 'table') AS kind, schema_name, lower(view_name) AS name, NULL AS definition
FROM duckdb_views()
UNION ALL
SELECT 'table', schema_name, lower(table_name), NULL
FROM duckdb_tables()
UNION ALL
SELECT DISTINCT if(function_type = 'macro', 'macro', 'volatile'), NULL, lower(function_name), macro_definition
FROM duckdb_functions()
WHERE function_type = 'macro' OR (function_type = 'scalar' AND stability = 'VOLATILE')
