-- Format 1 has no column `recheck_due`.
FROM warehouse
