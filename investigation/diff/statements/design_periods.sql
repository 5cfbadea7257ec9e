-- When each edition holds in each country.
SELECT edition, nid_c, valid_from FROM design_periods ORDER BY nid_c, valid_from
