-- The messages that count, and how many of them each distinct content stands for.
CREATE OR REPLACE TEMP VIEW counted_occurrences AS
SELECT o.message_id, o.exemplar_id
FROM message_occurrences AS o
ANTI JOIN skipped_records AS s ON s.record_id = o.message_id;

CREATE OR REPLACE TEMP TABLE occurrence_counts AS
SELECT exemplar_id, count(*) AS occurrences FROM counted_occurrences GROUP BY exemplar_id
