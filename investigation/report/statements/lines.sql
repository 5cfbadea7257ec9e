SELECT line, count(kilometre) AS kilometres FROM design_groups WHERE valid_from IS NOT NULL GROUP BY line ORDER BY line
