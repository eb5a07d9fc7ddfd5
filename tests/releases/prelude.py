"""The modules and functions that the Python scripts in scripts.txt use."""

import errno
import mmap
import os
import select
import shutil
import sys
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

# The exit status with which a script says that it cannot run on this machine.
SKIPPED = 77


def show(*names: str) -> None:
    """Prints each file on one line, with a bar for each newline."""
    for name in names:
        print(f"{name}:", Path(name).read_text().replace("\n", "|"))


def attempt(operation: Callable[[], object]) -> None:
    """Prints "ok", or the name of the error."""
    try:
        operation()
        print("ok")
    except OSError as error:
        print("failed:", errno.errorcode[error.errno or 0])


def map_or_skip(file: BinaryIO) -> mmap.mmap:
    """Maps a frame. Before Linux 6.6 the kernel does not allow that."""
    major, minor = os.uname().release.split(".")[:2]
    if (int(major), int(minor)) < (6, 6):
        sys.exit(SKIPPED)
    return mmap.mmap(file.fileno(), 1024)
