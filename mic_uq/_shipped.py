"""The example studies and data that ship with the package."""

import shutil
from pathlib import Path

from ._errors import InputError


def shipped(name: str) -> Path:
    """A file or folder of the wheel, or of the checkout in an editable install."""
    package = Path(__file__).parent
    return (package / "_examples" if (package / "_examples").is_dir() else package.parent) / name


def init_project(folder: str | Path) -> list[Path]:
    """Copy the example studies and data to ``folder``, and return the files. Nothing is overwritten."""
    sources = [
        file for name in ("studies", "data") for file in sorted(shipped(name).rglob("*")) if file.is_file()
    ]
    copies = {Path(folder) / file.relative_to(shipped("")): file for file in sources}
    for copy, file in copies.items():
        if copy.exists() and not (copy.is_file() and copy.read_bytes() == file.read_bytes()):
            raise InputError(
                f"{copy}: exists and differs from the example; move it, or choose another folder"
            )
    try:
        for copy, file in copies.items():
            if not copy.exists():
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(file, copy)
    except (NotADirectoryError, FileExistsError, PermissionError) as error:
        raise InputError(f"{folder}: cannot write here ({error.strerror}); choose another folder") from error
    return list(copies)
