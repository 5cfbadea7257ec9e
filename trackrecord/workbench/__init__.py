"""`trackrecord serve`: the pages as a read-only web application."""
