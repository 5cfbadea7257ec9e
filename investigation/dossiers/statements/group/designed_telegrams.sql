SELECT n_pig, payload, count(*) OVER () AS total
FROM design_telegrams
WHERE nid_c = $nid_c AND nid_bg = $nid_bg AND edition = $edition
QUALIFY row_number() OVER (PARTITION BY n_pig ORDER BY payload) <= $most
ORDER BY n_pig, payload
