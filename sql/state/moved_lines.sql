/*
description = """The lines of RBC logs whose event_time and sequence were moved to the train's clock for this slice. \
Whoever moves them gives this table."""

[columns]
record_id = "The line."
ahead_ms = "Its time in the log, less that in the slice."
*/
SELECT NULL::BIGINT AS record_id, NULL::BIGINT AS ahead_ms WHERE false
