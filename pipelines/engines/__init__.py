"""The step per engine: its new records are decoded and stored, and its journeys checked."""
