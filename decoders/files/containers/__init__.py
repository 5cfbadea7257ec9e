"""The files that hold juridical records."""
