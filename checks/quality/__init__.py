"""The quality gate: workers count, and Great Expectations judges the counts of each run's recordings."""
