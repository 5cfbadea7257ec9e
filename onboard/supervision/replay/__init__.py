"""One compiled pass over the JRU records of a slice, which supervises both ends of the range side by side."""
