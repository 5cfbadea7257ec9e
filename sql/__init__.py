"""The warehouse: tables, views, named queries, opening and publishing."""
