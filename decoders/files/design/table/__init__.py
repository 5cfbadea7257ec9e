"""A design as a table. `sheets` cuts it into cells, `header` finds the columns, `rows` reads them, `reading` joins."""
