/*
description = """Each brake command of the on-board (JRU messages 3 and 4) and each trip that has no such record, with its \
cause. The records give no reason, so it is worked out from what else they show and from the replay of supervision."""
needs = "supervised_moments WHERE kind = 'command'"
stored = true

[columns]
brake = "'service', 'emergency' or 'trip'."
tripped = "It belongs to a trip."
distance_m = "Distance run."
cause = "Such as 'ceiling speed' or 'linking'. 'unexplained' if the data was enough and gives no reason, 'unknown' if it was not."
summary = "The cause in one sentence."
clause = "The clause that calls for the brake. NULL where the cause is unexplained or unknown."
follows = "Another brake was already commanded, and this one has that one's cause."
eoa_m = "Metres from the estimated front end to the end of authority; negative beyond it."
assumed = "As in supervision."
*/
WITH moments AS (
    SELECT
        *, exceeded IS NULL AND (eoa_m <= 0 OR EXISTS (
            FROM brake_reasons AS r
            WHERE r.journey_id = m.journey_id AND r.trips IS NOT FALSE AND m.event_time BETWEEN r.from_time AND r.until_time
        )) AS may_trip
    FROM supervised_moments AS m
    WHERE kind = 'command'
),

-- A command belongs to a trip of about its time. A trip may show only in the next general record.
commands AS (
    SELECT
        c.* REPLACE (
            if(t.record_id IS NULL, c.mode, t.earlier_mode) AS mode, coalesce(t.eoa_m, c.eoa_m) AS eoa_m, coalesce(t.sr_m, c.sr_m) AS sr_m,
            coalesce(t.lacking, c.lacking) AS lacking, if(t.record_id IS NULL, c.exceeded, NULL) AS exceeded
        ),
        c.mode AS own_mode, t.record_id AS trip_id
    FROM moments AS c
    LEFT JOIN (
        SELECT t.*, i.previous_mode AS earlier_mode FROM moments AS t JOIN mode_intervals AS i USING (record_id) WHERE t.brake = 'trip'
    ) AS t
        ON t.journey_id = c.journey_id AND epoch(t.event_time - c.event_time) BETWEEN -6 AND if(c.may_trip, 6, 0.5)
        AND (c.brake = 'trip' OR c.sequence >= t.sequence OR c.brake = 'emergency')
    QUALIFY row_number() OVER (PARTITION BY c.record_id, c.brake ORDER BY abs(t.sequence - c.sequence)) = 1
),

-- What the on-board showed counts first. A real recorder may give no more than the kind of monitoring and the status.
by_speed AS (
    SELECT
        c.*,
        CASE
            WHEN c.trip_id IS NOT NULL THEN NULL
            WHEN c.monitoring_shown = 'release speed' AND c.speed_kmh > 0 AND c.speed_kmh >= c.release_shown_kmh THEN 'release speed'
            WHEN c.intervention_shown AND c.monitoring_shown <> 'target speed' THEN c.monitoring_shown
            WHEN c.exceeded = 'release speed' AND (c.brake = 'service' OR c.monitoring_shown = 'target speed') AND NOT c.certain THEN 'target speed'
            WHEN c.exceeded IS NOT NULL THEN c.exceeded
            WHEN c.intervention_shown THEN 'target speed'
        END AS limited,
        c.certain OR c.intervention_shown AS sure,
        CASE WHEN limited = c.exceeded THEN if(c.low_kmh = c.high_kmh, format('{:g}', c.high_kmh), format('{:.0f} to {:.0f}', floor(if(c.low_kmh > c.high_kmh, c.high_kmh, c.low_kmh)), ceil(if(c.low_kmh > c.high_kmh, c.low_kmh, c.high_kmh)))) END AS range,
        format('{:.0f} m {} the end of authority', abs(c.eoa_m), if(c.eoa_m < 0, 'beyond', 'before')) AS from_eoa,
        -- A distance is taken as used up a little early, since the last record at standstill may not be where it began.
        greatest(2, 0.8 * v.d_nvpotrp_m - 2) AS post_trip_m, greatest(1, 0.8 * v.d_nvroll_m - 2) AS roll_m
    FROM commands AS c
    ASOF LEFT JOIN (FROM national_values SEMI JOIN moments USING (journey_id)) AS v
        ON v.journey_id = c.journey_id AND v.sequence <= c.sequence
    WHERE c.brake <> 'trip' OR c.record_id NOT IN (SELECT trip_id FROM commands WHERE brake <> 'trip' AND trip_id IS NOT NULL)
),

-- Each possible cause, with the weight of what speaks for it. Of two reasons that weigh the same, the nearer counts.
candidates AS (
    SELECT
        c.record_id, c.brake, r.weight + least(abs(epoch(c.event_time - r.from_time) - 2), 10) / 1000 AS weight,
        if(r.cause = 'linking' AND c.mode NOT IN ('FS', 'OS', 'LS', 'AD'), 'balise message', r.cause) AS cause, r.clause,
        concat(r.summary, CASE
            WHEN r.cause = 'end of authority' AND c.eoa_m > 50 THEN format(', though the MA had reached {:.0f} m further', c.eoa_m)
            WHEN r.cause = 'end of authority' THEN ', ' || c.from_eoa
        END) AS summary
    FROM by_speed AS c
    JOIN brake_reasons AS r ON r.journey_id = c.journey_id AND c.event_time BETWEEN r.from_time AND r.until_time
    WHERE coalesce(r.trips = (c.trip_id IS NOT NULL), true) AND coalesce(r.mode = c.mode, true)
    UNION ALL
    SELECT
        record_id, brake, if(sure, 1.5, 2.5), limited,
        CASE limited WHEN 'ceiling speed' THEN '3.13.10.3' WHEN 'target speed' THEN '3.13.10.4' ELSE '3.13.10.5' END,
        format('{:.0f} km/h ', speed_kmh) || CASE
            WHEN limited = 'release speed' THEN concat(
                coalesce('against a release speed of ' || coalesce(format('{:g}', release_shown_kmh), range), 'in release speed monitoring'), ', ' || from_eoa
            )
            WHEN limited IS DISTINCT FROM exceeded AND intervention_shown THEN format('when the on-board recorded an intervention in {} monitoring', limited)
            WHEN limited = 'ceiling speed' THEN concat(format('against a ceiling speed of {:.0f}', mrsp_kmh), ', where the brake comes above ' || range)
            ELSE concat(
                coalesce('against an intervention limit of ' || range, 'against the braking curve'), ', ',
                if(target_kmh = 0 AND abs(target_m - eoa_m) < 10, from_eoa, format('{:.0f} m before a target of {:.0f} km/h', target_m, target_kmh))
            )
        END
    FROM by_speed
    WHERE limited IS NOT NULL
    UNION ALL
    SELECT
        c.record_id, c.brake, 2.2, 'linking', '3.16.2.3.1',
        format('Group {}/{} was announced by linking, and not found', l.nid_c, l.nid_bg)
    FROM by_speed AS c
    JOIN linking AS l ON l.journey_id = c.journey_id AND l.leg = c.leg AND l.sequence < c.sequence AND l.outcome <> 'found'
    WHERE l.reaction = if(c.trip_id IS NULL, 'service brake', 'trip') AND c.distance_m - l.expected_m
        BETWEEN -5 AND l.accuracy_m + 30 + coalesce(l.linked_m, l.offset_m) / 10 + c.speed_kmh / 3.6 * if(c.brake = 'trip', 6, 2)
    UNION ALL
    SELECT record_id, brake, unnest(reason)
    FROM (
        SELECT
            record_id, brake,
            CASE
                WHEN own_mode IN ('SF', 'IS') THEN (1, 'system failure', '4.6.3 [13]', 'The on-board had failed or was isolated')
                WHEN trip_id IS NOT NULL AND eoa_m <= 0 THEN (2.1, 'end of authority', if(level = '1', '4.6.3 [12]', '4.6.3 [16]'), format('Tripped at {:.0f} km/h, {}', speed_kmh, from_eoa))
                WHEN trip_id IS NOT NULL AND sr_m <= 10 THEN (2.4, 'SR distance', '4.6.3 [42]', 'The train had run its distance in SR')
                WHEN trip_id IS NOT NULL THEN NULL
                WHEN mode = 'SB' AND speed_kmh > 0 THEN (2, 'roll-away', '3.14.4', 'The train moved in stand-by')
                WHEN mode = 'PT' AND backwards_m > post_trip_m THEN (2.4, 'reversing distance', '3.14.1.7.4', format('The train had backed {:.0f} m after its trip', backwards_m))
                WHEN mode = 'PT' AND speed_kmh > 0 AND backwards_m < 0 THEN (2, 'roll-away', '3.14.3', 'The train moved forwards after its trip')
                WHEN mode IN ('FS', 'LS', 'OS', 'SR') AND backwards_m >= roll_m AND speed_kmh > 0 THEN (2, 'roll-away', '3.14.3', format('The train had moved {:.0f} m backwards', backwards_m))
            END::STRUCT(weight DOUBLE, cause VARCHAR, clause VARCHAR, summary VARCHAR) AS reason
        FROM by_speed
    )
    WHERE reason IS NOT NULL
    UNION ALL
    SELECT c.record_id, c.brake, 2.4, 'roll-away', '3.14.2', format('The train moved with its direction controller in {}', d.position)
    FROM (FROM by_speed WHERE trip_id IS NULL AND speed_kmh > 0 AND mode NOT IN ('SL', 'NL', 'SN', 'TR')) AS c
    ASOF JOIN (
        SELECT journey_id, sequence, m_direction_controller_name AS position FROM axis_events JOIN jru_39 USING (record_id)
    ) AS d ON d.journey_id = c.journey_id AND d.sequence <= c.sequence
    WHERE d.position = 'neutral' OR (d.position = 'backward' AND c.backwards_m < 0)
),

chosen AS (
    SELECT c.*, k.cause, 'SUBSET-026 ' || k.clause AS clause, k.summary
    FROM by_speed AS c
    LEFT JOIN candidates AS k USING (record_id, brake)
    QUALIFY row_number() OVER (PARTITION BY c.record_id, c.brake ORDER BY k.weight, k.cause, k.summary) = 1
),

-- 3.14.1.2: a second brake with no cause of its own has that of the first.
followed AS (
    SELECT
        *, cause IS NULL AND other_brake AND trip_id IS NULL AND lag(record_id) OVER journey IS NOT NULL AS follows,
        lag({cause: cause, clause: clause, summary: summary}) OVER journey AS earlier,
        CASE
            WHEN speed_kmh = 0 AND trip_id IS NULL THEN 'Commanded at standstill, as in start-up or a brake test'
            WHEN mode IS NULL OR speed_kmh IS NULL THEN 'The record gives no mode or no speed'
            WHEN mode NOT IN ('FS', 'LS', 'OS', 'AD', 'SR', 'SH', 'UN') OR level = 'NTC' THEN format('No cause can be told in mode {}, level {}', mode, level)
            WHEN len(lacking) > 0 THEN 'No cause can be told without knowing: ' || array_to_string(lacking, '; ')
            WHEN trip_id IS NOT NULL AND backwards_m > 0 THEN 'No cause can be told: the train had moved backwards, perhaps out of its track description'
            WHEN backwards_m >= 1 THEN 'No cause can be told: the train had moved backwards, but less than D_NVROLL since it last stood'
            WHEN trip_id IS NOT NULL AND mode IN ('SR', 'SH') THEN 'No cause can be told: a former end of authority is not followed, and a list of balises may be missing'
        END AS excuse
    FROM chosen
    WINDOW journey AS (PARTITION BY journey_id ORDER BY sequence, brake)
)

SELECT
    record_id, journey_id, nid_engine, sequence, event_time, brake, trip_id IS NOT NULL AS tripped, speed_kmh, mode::VARCHAR AS mode,
    level::VARCHAR AS level, lrbg_nid_c, lrbg_nid_bg, d_lrbg_m, distance_m,
    coalesce(cause, if(follows, earlier.cause, NULL), if(excuse IS NULL, 'unexplained', 'unknown')) AS cause,
    coalesce(
        summary, if(follows, earlier.summary, NULL), excuse,
        format('{:.0f} km/h was within every limit, and nothing else calls for {}', speed_kmh, if(trip_id IS NULL, 'the brake', 'a trip'))
    ) AS summary,
    coalesce(clause, if(follows, earlier.clause, NULL)) AS clause, follows, eoa_m, assumed
FROM followed
