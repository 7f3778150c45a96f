"""Tables as people save them, read into SI values or refused with the place, the cause and the fix."""

from ._measurements import Measurements, read_measurements
from ._options import TableOptions
from ._text import decode_text

__all__ = ["Measurements", "TableOptions", "decode_text", "read_measurements"]
