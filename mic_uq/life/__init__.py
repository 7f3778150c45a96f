"""Protection histories and pit growth, joined into the limit states of a monopile."""
