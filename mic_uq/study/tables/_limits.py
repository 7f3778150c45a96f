"""How large a table may be. Each limit is far above real use, and is checked before the work it bounds."""

MAX_BYTES = 50_000_000
MAX_UNPACKED_BYTES = 100_000_000
MAX_ROWS = 200_000
MAX_COLUMNS = 1_000
MAX_CELLS = 3_000_000
MAX_CELL_LENGTH = 10_000
MAX_LINE_LENGTH = 1_000_000
MAX_LINES_ABOVE_HEADER = 200
