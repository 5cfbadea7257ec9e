"""The files that hold juridical records, and the archives around any recording."""
