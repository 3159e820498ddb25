"""Keeps glibc's allocator quick, and from holding memory that is no longer used. Elsewhere these do nothing."""

import ctypes
import os
import sys
from contextlib import suppress

_M_ARENA_MAX = -8
_THREAD_CACHES = "glibc.malloc.tcache_count=1000:glibc.malloc.tcache_max=256"
_libc = ctypes.CDLL(None)
_is_glibc = hasattr(_libc, "gnu_get_libc_version")


def restart_with_thread_caches() -> None:
    """Runs this process's command anew, since glibc reads its tunables only at a start. The operator's own stand.

    A write makes and frees hundreds of small strings, and by default a thread keeps seven of each size. The others
    come from all over a heap that an import has left full of gaps, which makes a deposit a twentieth slower.
    """
    tunables = os.environ.get("GLIBC_TUNABLES", "")
    if _is_glibc and "glibc.malloc.tcache" not in tunables:
        environment = {**os.environ, "GLIBC_TUNABLES": f"{tunables}:{_THREAD_CACHES}".lstrip(":")}
        with suppress(OSError):
            os.execve(sys.executable, [sys.executable, *sys.orig_argv[1:]], environment)


def limit_arenas() -> None:
    """Each thread would get an arena of its own, and what RocksDB frees in one is of no use to the others."""
    if _is_glibc:
        _libc.mallopt(_M_ARENA_MAX, 2)


def give_back() -> None:
    if hasattr(_libc, "malloc_trim"):
        _libc.malloc_trim(0)
