/*
description = "Findings, each with the file and byte offset of its record."
[parameters]
rule = { help = "Only this rule." }
problem = { help = "Only the problem whose fingerprint begins like this." }
line = { help = "Only on this line of the design." }
from_km = { type = "number", help = "Only from this kilometre on." }
to_km = { type = "number", help = "Only up to this kilometre." }
*/
SELECT
    f.event_time AS time, f.nid_engine, f.severity, f.rule, f.nid_c, f.nid_bg, f.nid_rbc, f.summary, f.waived,
    s.path, r.byte_offset, f.fingerprint, f.line, f.kilometre
FROM findings AS f
LEFT JOIN records AS r USING (record_id)
LEFT JOIN recordings AS s USING (recording_id)
WHERE ($rule IS NULL OR f.rule = $rule) AND ($problem IS NULL OR starts_with(f.fingerprint, $problem))
    AND ($group IS NULL OR f.nid_c || '/' || f.nid_bg = $group) AND ($engine IS NULL OR f.nid_engine = $engine)
    AND ($line IS NULL OR f.line = $line)
    AND ($from_km IS NULL OR f.kilometre >= $from_km) AND ($to_km IS NULL OR f.kilometre <= $to_km)
    AND f.event_time >= $since AND f.event_time < $until
ORDER BY time, f.nid_engine, f.rule, f.record_id, f.fingerprint
