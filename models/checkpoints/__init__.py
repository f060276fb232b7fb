"""Writing a run to a file, and reading it back. docs/reference/checkpoints.md describes the format."""
