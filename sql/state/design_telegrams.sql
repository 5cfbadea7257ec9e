/*
description = """As in the warehouse. `sql/slice_design.py` puts it in a slice, whole only if a user's rule reads it; \
this is what a slice without a design has."""
*/
SELECT
    NULL::INTEGER AS edition, NULL::INTEGER AS group_number, NULL::SMALLINT AS nid_c, NULL::INTEGER AS nid_bg,
    NULL::SMALLINT AS n_pig, NULL::BLOB AS payload, NULL::INTEGER AS bits
WHERE false
