import subprocess
import sys
import tracemalloc
import zipfile

import pytest

from mic_uq._errors import InputError
from mic_uq.study.tables import TableOptions, _limits, decode_text, read_measurements

HEAD = "time (d),depth (um)\n"


@pytest.mark.parametrize(
    ("body", "noun"),
    [
        ("1,2\n" * (_limits.MAX_ROWS + 1), "rows"),
        ("1,2" + ",3" * _limits.MAX_COLUMNS, "columns"),
        ("1," + "2" * (_limits.MAX_CELL_LENGTH + 1), "characters"),
        ("1," * _limits.MAX_LINE_LENGTH, "characters in a line"),
    ],
    ids=["rows", "columns", "cell", "line"],
)
def test_text_past_a_limit_is_refused(measure, body, noun):
    with pytest.raises(InputError, match=f"over the limit of [0-9,]+ {noun}"):
        measure(HEAD + body)


def test_a_large_file_is_refused_unread(tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(_limits.MAX_BYTES + 1)
    with pytest.raises(InputError, match="50 MB"):
        decode_text(tmp_path / "large.csv")


@pytest.mark.parametrize(
    ("xml", "message"),
    [(b" " * 3_000_001, "unpacks"), (b"<row></row>" * 200_001, "rows")],
    ids=["size", "rows"],
)
def test_a_small_workbook_that_unpacks_large_is_refused(tmp_path, monkeypatch, xml, message):
    monkeypatch.setattr(_limits, "MAX_UNPACKED_BYTES", 3_000_000)
    with zipfile.ZipFile(tmp_path / "small.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", xml)
    with pytest.raises(InputError, match=message):
        read_measurements(tmp_path / "small.xlsx", TableOptions())


def test_memory_is_linear_in_rows(measure):
    peaks = []
    for rows in (10, 150, 1500):  # the first read fills the caches
        tracemalloc.start()
        assert len(measure(HEAD + "".join(f"{day},1.234\n" for day in range(rows))).time) == rows
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 15 * peaks[1]


def test_a_plain_table_needs_no_heavy_library(save):
    script = (
        "import sys; from mic_uq.study.tables import *; read_measurements(sys.argv[1], TableOptions());"
        "print(sorted({'pandas', 'openpyxl', 'pint'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", script, save(HEAD + "1,2")], capture_output=True, text=True)
    assert done.stdout.strip() == "[]", done.stderr
