"""One train around one moment."""
