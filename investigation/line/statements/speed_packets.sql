-- The speed profiles that these journeys took, as they were sent. `speed_profiles` would read every packet 27 that is
-- stored, since those have no time.
WITH updates AS (
    FROM track_updates
    WHERE event_time >= $near_since AND event_time < $until AND store = 'speed' AND from_m IS NOT NULL
        AND journey_id IN (SELECT unnest($journeys::BIGINT[]))
),

-- What each train's odometer reads for a metre of the trackside's.
odometers AS (
    SELECT journey_id, median(measured_m / linked_m) AS scale
    FROM linking
    WHERE event_time >= $near_since AND event_time < $until AND journey_id IN (SELECT unnest($journeys::BIGINT[]))
        AND linked_m >= 100 AND measured_m > 0
    GROUP BY journey_id
),

sent AS (
    SELECT message_id, medium, language, payload
    FROM messages
    WHERE event_time >= $near_since AND event_time < $near_until AND list_contains($engines::INTEGER[], nid_engine)
        AND message_id IN (SELECT record_id FROM updates)
)

SELECT journey_id, leg, from_m, origin_m, elements, position, medium, language, payload, coalesce(scale, 1) AS scale
FROM updates
LEFT JOIN odometers USING (journey_id)
LEFT JOIN sent ON message_id = record_id
ORDER BY sequence, position
