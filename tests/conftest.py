import os
import subprocess
import sys
from textwrap import dedent

import pytest

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture
def write(tmp_path):
    def write(text, name="study.toml"):
        (tmp_path / name).write_text(dedent(text), encoding="utf-8")
        return tmp_path / name

    return write


@pytest.fixture(scope="session")
def cli():
    def cli(*arguments):
        command = [sys.executable, "-m", "mic_uq", *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True, encoding="utf-8", check=False)

    return cli
