-- In an earlier format, temporary views stand in for some tables or add columns to them. They have no comments.
WITH relations AS (
    SELECT table_name AS name, comment FROM duckdb_tables() WHERE schema_name = 'main' AND NOT internal
    UNION ALL
    SELECT view_name, comment FROM duckdb_views() WHERE schema_name = 'main' AND NOT internal
),

columns AS (
    SELECT table_name AS name, column_name, max(column_index) AS place, max(data_type) AS type, max(comment) AS comment
    FROM duckdb_columns()
    WHERE schema_name = 'main' AND NOT internal
    GROUP BY ALL
)

SELECT name, r.comment, list({'name': column_name, 'type': type, 'comment': c.comment} ORDER BY place) AS columns
FROM (SELECT name, max(comment) AS comment FROM relations GROUP BY name) AS r
JOIN columns AS c USING (name)
GROUP BY name, r.comment
ORDER BY regexp_replace(name, '\d+.*', ''), try_cast(regexp_extract(name, '\d+') AS INTEGER), name
