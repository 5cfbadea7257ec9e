-- DuckDB 1 knows if() only as syntax, and so cannot bind a stored view that calls it as DuckDB 2's function.
CREATE OR REPLACE MACRO "if"(condition, chosen, otherwise) AS CASE WHEN condition THEN chosen ELSE otherwise END
