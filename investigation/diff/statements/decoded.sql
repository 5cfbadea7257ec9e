-- What one decoded table holds of these messages.
FROM query_table($table) WHERE message_id IN (SELECT unnest($ids::BIGINT[]))
