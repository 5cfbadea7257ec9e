"""Lays the decoded tables out for the kernel. None of it is compiled."""
