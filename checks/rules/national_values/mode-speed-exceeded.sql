/*
id = "mode-speed-exceeded"
title = "The train ran faster than its mode allows"
severity = "warning"
clause = "UIC 4.3; SUBSET-026 3.11.7, 3.13.9.2"
scope = "journey"
needs = "mode_intervals WHERE mode IN ('SR', 'OS', 'LS', 'SH', 'UN')"
explanation = """In SR, OS, LS, SH or UN the speed was above the national value for that mode by more than the warning margin: \
4 km/h up to 110 km/h, rising to 5 km/h at 140. The speed of a mode profile's area, higher or lower, or one that the driver entered for SR, \
takes the national value's place. An RBC's log does not show the driver's entry, so it cannot prove this in SR. \
A stretch in one mode gives one finding, at its worst record."""
action = "Check which national values the train held, in `national_values`, and how it was driven."
*/
WITH intervals AS (
    SELECT * FROM mode_intervals WHERE mode IN ('SR', 'OS', 'LS', 'SH', 'UN')
),

-- The speed is unknown where the recorder's layout for the entry is.
entries AS (
    SELECT a.journey_id, a.sequence, e.v_sr_kmh
    FROM axis_events AS a
    JOIN jru_25 AS e USING (record_id)
),

-- Each interval is cut where the national values change, or the driver enters a speed.
cuts AS (
    SELECT journey_id, sequence FROM intervals
    UNION SELECT journey_id, sequence FROM national_values
    UNION SELECT journey_id, sequence FROM entries
),

stretches AS (
    SELECT
        c.*, least(lead(c.sequence) OVER (PARTITION BY i.record_id ORDER BY c.sequence), i.end_sequence, 9223372036854775807) AS until_sequence,
        i.record_id AS interval_id, v.record_id AS set_id, v.basis,
        CASE i.mode
            WHEN 'SR' THEN v.v_nvstff_kmh
            WHEN 'OS' THEN v.v_nvonsight_kmh
            WHEN 'LS' THEN v.v_nvlimsuperv_kmh
            WHEN 'SH' THEN v.v_nvshunt_kmh
            ELSE v.v_nvunfit_kmh
        END AS national_kmh,
        i.mode = 'SR' AND coalesce(e.sequence >= i.sequence, false) AS entered, e.v_sr_kmh
    FROM cuts AS c
    JOIN intervals AS i ON i.journey_id = c.journey_id AND i.sequence <= c.sequence AND coalesce(i.end_sequence > c.sequence, true)
    ASOF JOIN national_values AS v ON v.journey_id = c.journey_id AND v.sequence <= c.sequence
    ASOF LEFT JOIN entries AS e ON e.journey_id = c.journey_id AND e.sequence <= c.sequence
),

samples AS (
    SELECT
        a.record_id, a.source, a.sequence, a.event_time, a.distance_m, a.mode, a.speed_kmh,
        s.interval_id, s.set_id, s.basis, s.national_kmh, s.entered, s.v_sr_kmh
    FROM journey_axis AS a
    JOIN stretches AS s ON s.journey_id = a.journey_id AND a.sequence >= s.sequence AND a.sequence < s.until_sequence
    WHERE a.mode <> 'FS' AND a.speed_kmh > 0
),

areas AS (
    SELECT
        i.record_id AS interval_id, i.started_at, i.start_m AS entry_m, e.speed_kmh AS entry_kmh,
        p.event_time, p.ended_at, p.start_m, p.end_m, p.v_mamode_kmh
    FROM intervals AS i
    JOIN mode_profiles AS p ON p.journey_id = i.journey_id AND p.mode = i.mode
    JOIN axis_changes AS e ON e.record_id = i.record_id
    WHERE p.event_time <= i.ended_at AND coalesce(p.ended_at >= i.started_at, true)
        AND coalesce(p.start_m <= i.end_m + 500, true) AND coalesce(p.end_m >= i.start_m - 500, true)
),

-- The speed in SH is settled on entry, which deletes the profile (026 4.10).
offered AS (
    SELECT
        s.record_id, coalesce(a.v_mamode_kmh::DOUBLE, s.national_kmh, 'infinity') AS kmh,
        if(s.mode = 'SH', a.started_at, s.event_time) AS moment, if(s.mode = 'SH', a.entry_m, s.distance_m) AS place_m,
        a.event_time <= moment AND coalesce(a.ended_at >= moment, true) AS held,
        coalesce(greatest(a.start_m - place_m, place_m - a.end_m), 0) AS away_m,
        s.mode = 'SH' AND a.entry_kmh = 0 AS maybe_selected
    FROM samples AS s
    JOIN areas AS a USING (interval_id)
),

-- 026 3.11.7.1.1: the area that the train is in prevails, or else one that the driver acknowledged ahead.
-- Where areas meet, or it is not known which one holds, the highest speed counts.
profiles AS (
    SELECT
        record_id, max(kmh) AS possible_kmh,
        coalesce(
            max(kmh) FILTER (held AND away_m <= 50), max(kmh) FILTER (held AND away_m <= 500 AND NOT maybe_selected)
        ) AS kmh
    FROM offered
    GROUP BY record_id
),

limited AS (
    SELECT
        s.*,
        CASE
            WHEN entered THEN v_sr_kmh
            WHEN p.kmh IS NOT NULL THEN nullif(p.kmh, 'infinity')
            WHEN national_kmh IS NOT NULL THEN greatest(national_kmh, p.possible_kmh)
        END AS limit_kmh,
        speed_kmh - limit_kmh - (4 + least(greatest(limit_kmh - 110, 0), 30) / 30) AS excess_kmh,
        CASE WHEN excess_kmh <= 0 THEN false WHEN source = 'jru' OR mode <> 'SR' THEN excess_kmh > 0 END AS failed
    FROM samples AS s
    LEFT JOIN profiles AS p USING (record_id)
)

SELECT
    record_id, failed, format('{:.0f} km/h in {}, where the limit was {:.0f} km/h', speed_kmh, mode, limit_kmh::DOUBLE) AS summary,
    {
        mode: mode, speed_kmh: speed_kmh, limit_kmh: limit_kmh, national_kmh: national_kmh, entered_by_driver: entered,
        basis: basis, set_record_id: set_id
    } AS evidence,
    mode AS content
FROM limited
QUALIFY row_number() OVER (
    PARTITION BY interval_id ORDER BY failed IS TRUE DESC, failed IS NULL DESC, excess_kmh DESC, sequence
) = 1
