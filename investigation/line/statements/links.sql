-- Each way in which trains went from one group to the next, the commonest first.
SELECT previous, here, next, direction, next_direction, count(*) AS passages, median(step_m) AS step_m
FROM line_steps
WHERE within AND next <> here
GROUP BY ALL
ORDER BY passages DESC, here, next, previous, direction, next_direction
