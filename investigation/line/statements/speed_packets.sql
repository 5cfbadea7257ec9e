-- The speed profiles that these journeys took, as they were sent. `speed_profiles` would read every packet 27 that is
-- stored, since those have no time.
WITH updates AS (
    FROM track_updates
    WHERE event_time >= $near_since AND event_time < $until AND store = 'speed' AND from_m IS NOT NULL
        AND journey_id IN (SELECT unnest($journeys::BIGINT[]))
),

sent AS (
    SELECT message_id, medium, language, payload
    FROM messages
    WHERE event_time >= $near_since AND event_time < $near_until AND message_id IN (SELECT record_id FROM updates)
)

SELECT journey_id, leg, from_m, origin_m, elements, position, medium, language, payload
FROM updates
LEFT JOIN sent ON message_id = record_id
ORDER BY sequence, position
