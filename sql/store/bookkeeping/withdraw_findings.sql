-- $earliest is implied, but lets the scan pass over the older findings.
DELETE FROM findings
USING judged
WHERE findings.event_time >= make_timestamp($earliest::BIGINT)
  AND findings.scope <> 'fleet'
  AND coalesce(findings.nid_engine, -1) = judged.nid_engine
  AND epoch_us(findings.event_time) >= judged.start
  AND epoch_us(findings.event_time) < judged.until
RETURNING findings.*
