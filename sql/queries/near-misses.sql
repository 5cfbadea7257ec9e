/*
description = """The places with the least margin to intervention: the replayed SBI less the speed, in km/h. A place is \
the last relevant balise group, and each journey's least margin there counts once. A negative margin is beyond the limit. \
The low margin is to the low end of the limit's range, and blank where that end is open."""
[parameters]
percentile = { type = "number", default = 5, help = "Rank by this percentile of the passages, from 0 to 100." }
*/
WITH margins AS (
    SELECT *, sbi_kmh - speed_kmh AS margin, coalesce(sbi_low_kmh - speed_kmh, '-infinity') AS low_margin
    FROM supervision
    WHERE lrbg_nid_bg IS NOT NULL AND ($engine IS NULL OR nid_engine = $engine) AND ($country IS NULL OR lrbg_nid_c = $country)
        AND event_time >= $since AND event_time < $until
),

passages AS (
    SELECT
        lrbg_nid_c, lrbg_nid_bg, nid_engine, min(margin) AS lowest, min(low_margin) AS lowest_low,
        min({margin: margin, time: event_time, engine: nid_engine, speed_kmh: speed_kmh, d_lrbg_m: d_lrbg_m}) AS closest
    FROM margins
    WHERE margin IS NOT NULL
    GROUP BY lrbg_nid_c, lrbg_nid_bg, nid_engine, journey_id
)

SELECT
    lrbg_nid_c || '/' || lrbg_nid_bg AS lrbg, round(quantile_disc(lowest, greatest(0, least($percentile, 100)) / 100), 1) AS margin_kmh,
    round(nullif(quantile_disc(lowest_low, greatest(0, least($percentile, 100)) / 100), '-infinity'), 1) AS low_margin_kmh,
    count(*) AS passages, count(DISTINCT nid_engine) AS trains, round(min(lowest), 1) AS worst_margin_kmh,
    min(closest).engine AS worst_engine, min(closest).time AS worst_time, min(closest).speed_kmh AS worst_speed_kmh,
    min(closest).d_lrbg_m AS worst_d_lrbg_m
FROM passages
WHERE if($percentile BETWEEN 0 AND 100, true, error('percentile is from 0 to 100'))
GROUP BY lrbg_nid_c, lrbg_nid_bg
ORDER BY margin_kmh, low_margin_kmh NULLS FIRST, lrbg_nid_c, lrbg_nid_bg
