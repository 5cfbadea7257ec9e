SELECT
    medium, direction, peer, nid_c, nid_bg, nid_rbc, n_pig, n_total, nid_message, language, system_version, version_source,
    payload
FROM messages
WHERE message_id = $record_id
