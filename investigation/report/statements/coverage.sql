-- A run that had nothing new to judge says nothing about the rules.
FROM rule_coverage
WHERE run_id = (SELECT max(run_id) FROM rule_coverage WHERE evaluated + not_evaluable > 0)
ORDER BY not_evaluable / greatest(evaluated + not_evaluable, 1) DESC, rule
