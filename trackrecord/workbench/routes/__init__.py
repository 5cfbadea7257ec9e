"""The workbench's routes. Each module has a blueprint, `routes`."""

MODULES = [
    "assets",
    "decode",
    "incident",
    "problems",
    "report",
    "diff",
    "console",
    "queries",
    "places",
    "line",
    "search",
]
