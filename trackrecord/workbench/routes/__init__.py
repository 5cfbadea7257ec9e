"""The workbench's routes. Each module has a blueprint, `routes`."""

MODULES = [
    "assets",
    "report",
    "diff",
    "console",
    "queries",
]
