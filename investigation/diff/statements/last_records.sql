-- The last moment of each period at which a train was recorded, and the start of the second.
SELECT
    max(least(ended_at, $before_end::TIMESTAMP - INTERVAL 1 MICROSECOND))
        FILTER (started_at < $before_end AND ended_at >= $before_start) AS before,
    max(least(ended_at, $after_end::TIMESTAMP - INTERVAL 1 MICROSECOND))
        FILTER (started_at < $after_end AND ended_at >= $after_start) AS after,
    $after_start::TIMESTAMP AS cut
FROM journeys
