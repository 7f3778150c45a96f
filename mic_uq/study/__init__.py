"""TOML and measurement files, as typed and validated SI values."""
