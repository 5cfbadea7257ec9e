-- The gravest problems are kept, then set side by side with the others of their place.
WITH kept AS (
    SELECT *, count(*) OVER () AS total
    FROM judged_problems
    WHERE NOT waived AND verdict IS DISTINCT FROM 'train' AND coalesce(nid_bg, nid_rbc) IS NOT NULL
    ORDER BY rank, trains DESC, occurrences DESC, fingerprint
    LIMIT $most
)

FROM kept
ORDER BY
    min((rank, -trains, -occurrences)) OVER (PARTITION BY nid_c, nid_bg, CASE WHEN nid_bg IS NULL THEN nid_rbc END),
    nid_c, nid_bg, nid_rbc, rank, fingerprint
