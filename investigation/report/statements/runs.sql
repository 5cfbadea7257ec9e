FROM runs WHERE command NOT IN ('compact', 'prune', 'design') ORDER BY run_id DESC LIMIT 2
