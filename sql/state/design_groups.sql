/*
description = """As in the warehouse. `sql/slice_design.py` puts it in a slice, whole only if a user's rule reads it; \
this is what a slice without a design has."""
*/
SELECT
    NULL::INTEGER AS edition, NULL::INTEGER AS group_number, NULL::SMALLINT AS nid_c, NULL::INTEGER AS nid_bg,
    NULL::VARCHAR AS line, NULL::DOUBLE AS kilometre, NULL::VARCHAR AS track, NULL::VARCHAR AS nominal_direction,
    NULL::VARCHAR AS edge, NULL::DOUBLE AS edge_m, NULL::VARCHAR AS edge_direction,
    NULL::DOUBLE AS latitude, NULL::DOUBLE AS longitude, NULL::SMALLINT AS balises, NULL::BOOLEAN AS switchable,
    NULL::BOOLEAN AS linked, NULL::TIMESTAMP AS valid_from, NULL::TIMESTAMP AS valid_until
WHERE false
