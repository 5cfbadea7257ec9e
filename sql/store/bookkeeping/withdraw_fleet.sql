DELETE FROM findings
USING judged
WHERE findings.rule = judged.rule
  AND epoch_us(findings.event_time) >= judged.start
  AND epoch_us(findings.event_time) < judged.until
RETURNING findings.*
