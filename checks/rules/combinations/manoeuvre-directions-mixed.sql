/*
id = "manoeuvre-directions-mixed"
title = "A supervised manoeuvre authorisation is not for one direction"
severity = "error"
clause = "SUBSET-040 (4.0.0) 4.2.4.10.1"
versions = "2.3-"
scope = "message"
needs = "trackside_packets WHERE nid_message = 4"
explanation = """The MA in message 4 sets the train's orientation, so it and every other packet of the message must be \
valid for the same single direction."""
action = "Give every packet the Q_DIR of the MA: nominal or reverse, not both."
*/
SELECT
    p.message_id AS record_id,
    CASE WHEN bool_and(p.sound) THEN bit_or(p.directions) = 3 END AS failed,
    'The packets of message 4 are not all valid for the same single direction' AS summary,
    {packets: list({packet: packet_at(p), valid_for: directions_text(p.directions)} ORDER BY p.position)} AS evidence
FROM trackside_packets AS p
WHERE p.nid_message = 4 AND list_contains($versions, p.language)
GROUP BY p.message_id
