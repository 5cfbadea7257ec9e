FROM findings
WHERE record_id = $record_id
ORDER BY waived, list_position(['error', 'warning', 'info'], severity), rule, summary
