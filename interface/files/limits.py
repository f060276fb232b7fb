"""How large a model file may be. docs/reference/model-files.md states the same figures."""

FILE_BYTES = 2_000_000
DEPTH = 100  # tables and lists within one another, also once each `use` is replaced by its part
VALUES = 200_000  # likewise
COLONS = 10  # in one short form, where each nests a type in another

# Totals over the whole file, of what a few characters can ask for a great many of.
TOTALS = {
    "stations": 2_000,
    "servers": 100_000,
    "queues": 100_000,
    "values in copies of servers and queues": 2_000_000,
    "customers at the start": 1_000_000,
    "typed values": 50_000,
    "logs": 100,
    "views": 20,
}
