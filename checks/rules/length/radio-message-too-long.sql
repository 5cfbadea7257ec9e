/*
id = "radio-message-too-long"
title = "A radio message is longer than allowed"
severity = "error"
clause = "SUBSET-040 4.2.2.1"
scope = "message"
explanation = """Radio buffers are sized for this much application data, in either direction. The real length counts, \
whatever L_MESSAGE says."""
action = "Spread the packets over several messages, or shorten the authority and its track description."

[limits]
bytes = 500
*/
SELECT
    message_id AS record_id,
    bytes > $bytes AS failed,
    format('Message {} has {} bytes; the limit is {}', nid_message, bytes, $bytes) AS summary,
    {nid_message: nid_message, bytes: bytes, l_message: l_message, 'limit': $bytes} AS evidence,
    nid_message AS content
FROM distinct_messages
WHERE device IN ('rbc', 'riu')
