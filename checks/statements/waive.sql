-- Gives the numbers of the waivers that match a finding. Only the findings that change are updated, as DuckDB writes a
-- column again wherever it was touched.
CREATE OR REPLACE TEMP TABLE covered AS
WITH waivers AS (
    SELECT unnest(
        $waivers::STRUCT(
            number INTEGER, reason VARCHAR, fingerprint VARCHAR, rule VARCHAR,
            nid_c INTEGER, nid_bg INTEGER, nid_rbc INTEGER, nid_engine INTEGER
        )[],
        recursive := true
    )
),

candidates AS (
    SELECT f.rowid AS finding, f.rule, f.nid_c, f.nid_bg, f.nid_rbc, f.nid_engine, w AS waiver
    FROM findings AS f JOIN waivers AS w ON w.fingerprint = f.fingerprint
    UNION ALL
    SELECT f.rowid, f.rule, f.nid_c, f.nid_bg, f.nid_rbc, f.nid_engine, w
    FROM findings AS f JOIN waivers AS w ON w.fingerprint IS NULL AND w.rule = f.rule
)

SELECT finding, waiver.number, waiver.reason
FROM candidates
WHERE (waiver.rule IS NULL OR waiver.rule = rule)
    AND (waiver.nid_c IS NULL OR waiver.nid_c = nid_c)
    AND (waiver.nid_bg IS NULL OR waiver.nid_bg = nid_bg)
    AND (waiver.nid_rbc IS NULL OR waiver.nid_rbc = nid_rbc)
    AND (waiver.nid_engine IS NULL OR waiver.nid_engine = nid_engine);

UPDATE findings
SET waived = false, waiver_reason = NULL
WHERE waived IS NOT FALSE AND rowid NOT IN (SELECT finding FROM covered);

UPDATE findings
SET waived = true, waiver_reason = earliest.reason
FROM (SELECT finding, arg_min(reason, number) AS reason FROM covered GROUP BY finding) AS earliest
WHERE findings.rowid = earliest.finding AND (waived IS NOT TRUE OR waiver_reason IS DISTINCT FROM earliest.reason);

SELECT DISTINCT number FROM covered
