SELECT nid_packet, subject, outcome, reason, clause
FROM information
WHERE record_id = $record_id
ORDER BY outcome = 'accepted', position
