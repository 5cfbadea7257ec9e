-- What shows how the clocks of the RBCs' logs stand to the train's.
SELECT message_id, nid_engine, source, time, event_time, peer, nid_c, nid_rbc, nid_message, payload
FROM messages
WHERE medium = 'radio'
