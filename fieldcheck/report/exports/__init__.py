"""Writers for `--export`, chosen by the file's suffix.

Each module here has `SUFFIXES`, in which N stands for any count, and `write(results, path)` for
the results of one sweep.
"""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

from fieldcheck import plugins
from fieldcheck.errors import unknown
from fieldcheck.result import Result


def writer(path: Path) -> Callable[[Sequence[Result], Path], None]:
    """The function that writes this kind of file."""
    modules = plugins.modules(__name__).values()
    writers = {suffix: module.write for module in modules for suffix in module.SUFFIXES}
    kind = re.sub("[0-9]+", "N", path.suffix.lower())
    if kind not in writers:
        raise unknown("file type for --export", path.suffix, writers)
    write: Callable[[Sequence[Result], Path], None] = writers[kind]
    return write
