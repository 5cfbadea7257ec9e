INSERT INTO raw.part_spans
SELECT $merged, kind, nid_engine, min(first_us), max(last_us), sum(rows)
FROM raw.part_spans
WHERE list_contains($parts, part)
GROUP BY kind, nid_engine, first_us // 86400000000
