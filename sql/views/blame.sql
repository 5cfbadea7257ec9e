/*
description = """For each problem of missed balises, odometry or radio silence: whether the fleet's evidence points at \
the train (one engine, many places) or the track (many engines, one place), given how often each was exposed."""

[columns]
fingerprint = "The problem"
rule = "Its rule"
nid_c = "Country or region of its place"
nid_bg = "The balise group at its place"
verdict = "'train', 'track' or 'too thin'"
nid_engine = "The engine to blame, for the verdict 'train'"
occurrences = "Findings of this problem"
place_trains = "Engines that met this rule here, without those that meet it everywhere"
place_failures = "Their findings here"
place_passages = "Passages here by all engines, without those that meet it everywhere"
place_expected = "Findings to expect from that many passages, at the same engines' rate elsewhere"
engine_places = "Places where the engine most to blame met this rule, without those where most trains do"
engine_failures = "Its findings there"
engine_passages = "Its passages, at places where other trains give a comparison"
engine_expected = "Findings to expect from those passages, at the other trains' rate"
*/
WITH raised AS (
    SELECT fingerprint, rule, nid_engine, nid_c, nid_bg, count(*) AS failures
    FROM findings
    WHERE rule IN ('linked-group-missed', 'balise-missing-in-group', 'odometry-out-of-tolerance', 'radio-silence')
    GROUP BY ALL
),

chances AS (
    SELECT
        rule, nid_engine, nid_c, nid_bg,
        CASE rule
            WHEN 'linked-group-missed' THEN linked WHEN 'odometry-out-of-tolerance' THEN measured
            WHEN 'balise-missing-in-group' THEN of_several_balises WHEN 'radio-silence' THEN by_radio
        END AS passages
    FROM raw.chance_totals, (SELECT DISTINCT rule FROM raised)
    WHERE passages > 0
),

-- A passage fails at most once, so that one train standing in one outage is one piece of evidence.
cells AS (
    SELECT
        rule, nid_engine, nid_c, nid_bg, greatest(sum(passages), 1) AS passages,
        least(sum(failures), greatest(sum(passages), 1)) AS failures
    FROM (
        SELECT rule, nid_engine, nid_c, nid_bg, passages, 0 AS failures FROM chances
        UNION ALL
        SELECT rule, nid_engine, nid_c, nid_bg, 0, failures FROM raised WHERE nid_bg IS NOT NULL
    )
    GROUP BY rule, nid_engine, nid_c, nid_bg
),

compared AS (
    SELECT
        *, sum(passages) OVER place - passages AS other_passages, sum(failures) OVER place - failures AS other_failures
    FROM cells
    WINDOW place AS (PARTITION BY rule, nid_c, nid_bg)
),

-- Half a finding is added to every rate, since none seen does not mean that none can happen.
-- k findings where e are expected have a chance of at most exp(-(k ln(k / e) - k + e)): Chernoff's bound for Poisson counts.
engines AS (
    SELECT
        rule, nid_engine, count(*) FILTER (failures > 0) AS places, sum(failures) AS k, sum(passages) AS n,
        sum(passages * other_failures / other_passages) + 0.5 * n / sum(other_passages) AS e,
        CASE WHEN places >= 3 AND k >= 3 * e THEN k * ln(k / e) - k + e >= ln(100) ELSE false END AS suspect
    FROM compared
    WHERE other_passages > 0 AND other_failures <= other_passages / 2
    GROUP BY rule, nid_engine
),

sound AS (
    SELECT
        *, sum(failures) OVER engine - failures AS failures_elsewhere, sum(passages) OVER engine - passages AS passages_elsewhere
    FROM cells
    ANTI JOIN (SELECT * FROM engines WHERE suspect) USING (rule, nid_engine)
    WINDOW engine AS (PARTITION BY rule, nid_engine)
),

-- There are far more places than engines to be unlucky, so a place needs the stronger evidence.
-- Its half a finding comes with ten passages, so that a short line with few other places can be judged too.
places AS (
    SELECT *, CASE WHEN trains >= 2 AND k >= 3 * e THEN k * ln(k / e) - k + e >= ln(1000) ELSE false END AS suspect
    FROM (
        SELECT
            rule, nid_c, nid_bg, count(*) FILTER (failures > 0) AS trains, sum(failures) AS k, sum(passages) AS n,
            n * (sum(failures_elsewhere) + 0.5) / (sum(passages_elsewhere) + 10) AS e
        FROM sound
        GROUP BY rule, nid_c, nid_bg
    )
),

leading_engines AS (
    SELECT
        r.fingerprint, r.rule, r.nid_c, r.nid_bg, r.nid_engine, e.places, e.k, e.n, e.e,
        sum(r.failures) OVER problem AS occurrences,
        sum(r.failures) FILTER (e.suspect) OVER problem >= occurrences / 2 AS suspect
    FROM raised AS r
    LEFT JOIN engines AS e USING (rule, nid_engine)
    WINDOW problem AS (PARTITION BY r.fingerprint)
    QUALIFY row_number() OVER (problem ORDER BY e.suspect DESC NULLS LAST, r.failures DESC, r.nid_engine) = 1
)

SELECT
    t.fingerprint, rule, nid_c, nid_bg,
    CASE WHEN p.suspect THEN 'track' WHEN t.suspect THEN 'train' ELSE 'too thin' END AS verdict,
    CASE WHEN verdict = 'train' THEN t.nid_engine END AS nid_engine,
    t.occurrences::BIGINT AS occurrences,
    coalesce(p.trains, 0) AS place_trains, coalesce(p.k, 0)::BIGINT AS place_failures,
    coalesce(p.n, 0)::BIGINT AS place_passages, round(p.e, 3) AS place_expected,
    coalesce(t.places, 0) AS engine_places, coalesce(t.k, 0)::BIGINT AS engine_failures,
    coalesce(t.n, 0)::BIGINT AS engine_passages, round(t.e, 3) AS engine_expected
FROM leading_engines AS t
LEFT JOIN places AS p USING (rule, nid_c, nid_bg)
