/*
description = "A train's events in plain words, without the routine ones."
[parameters]
kind = { help = "Only this kind, such as authority, balise, brake, driver, mode, radio or tsr." }
*/
SELECT event_time AS time, nid_engine, speed_kmh, mode, level, event, path, byte_offset
FROM timeline
WHERE weight <> 'routine' AND ($kind IS NULL OR kind = $kind)
    AND ($engine IS NULL OR nid_engine = $engine) AND event_time >= $since AND event_time < $until
ORDER BY nid_engine, sequence, step
