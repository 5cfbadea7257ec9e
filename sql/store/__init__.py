"""What a warehouse keeps: Parquet parts and their ledger, changed by one writer at a time."""
