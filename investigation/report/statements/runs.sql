FROM runs WHERE command NOT IN ('compact', 'prune') ORDER BY run_id DESC LIMIT 2
