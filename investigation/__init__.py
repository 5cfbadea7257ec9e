"""Diff, incident and report as data, each with its SQL beside it."""
