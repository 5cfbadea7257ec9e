/*
description = "As in the warehouse. `sql/slice_design.py` puts it in a slice; this is what a slice without a design has."
*/
SELECT NULL::INTEGER AS edition, NULL::SMALLINT AS nid_c, NULL::TIMESTAMP AS valid_from, NULL::TIMESTAMP AS valid_until
WHERE false
