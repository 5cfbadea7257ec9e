DELETE FROM findings
USING judged
WHERE findings.event_time >= make_timestamp($earliest::BIGINT)
  AND findings.rule = judged.rule
  AND epoch_us(findings.event_time) >= judged.start
  AND epoch_us(findings.event_time) < judged.until
RETURNING findings.*
