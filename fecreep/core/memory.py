"""The memory of the process. A model that cannot fit is refused before it is built, and before it is factorised."""

import ctypes
import sys
from contextlib import suppress
from pathlib import Path

from fecreep.core.errors import ModelError

_CONTAINER = Path("/sys/fs/cgroup")
_UNCHECKED = 1e8  # bytes: a smaller request is granted without measuring the free memory
_M_TRIM_THRESHOLD = -1  # glibc's numbers for `mallopt`
_M_MMAP_THRESHOLD = -3


def keep_freed_memory() -> None:
    """glibc gives large arrays back to the system at once, so those of the next step fault in every page again.

    This holds for the whole process, so only the command asks for it.
    """
    if sys.platform == "linux":
        with suppress(AttributeError, OSError):
            library = ctypes.CDLL(None)
            library.mallopt(_M_MMAP_THRESHOLD, 2**25)  # its greatest
            library.mallopt(_M_TRIM_THRESHOLD, 2**28)


def available() -> float:
    """The bytes that this process may still take, under the limits of the machine, a container and `ulimit -v`."""
    import psutil

    process = psutil.Process()
    free = float(psutil.virtual_memory().available + psutil.swap_memory().free)
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            free = min(free, int((_CONTAINER / name).read_text()) - process.memory_info().rss)
    if hasattr(psutil, "RLIMIT_AS") and (limit := process.rlimit(psutil.RLIMIT_AS)[0]) > 0:
        free = min(free, limit - process.memory_info().vms)
    return free


def require(size: float, purpose: str) -> None:
    if size > _UNCHECKED and size > (free := available()):
        cause = f"{purpose} about {size / 1e9:.2g} GB of memory, and {max(free, 0) / 1e9:.2g} GB are free"
        raise ModelError(f"the model is too large: {cause}. Use a coarser mesh, a symmetric part, or a larger machine.")
