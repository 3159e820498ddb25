"""Keeps glibc's allocator quick, and from holding memory that is no longer used. Elsewhere these do nothing."""

import ctypes
import os
import sys
import threading
from contextlib import suppress

_M_ARENA_MAX = -8
_THREAD_CACHES = "glibc.malloc.tcache_count=1000:glibc.malloc.tcache_max=256"
_libc = ctypes.CDLL(None)
_is_glibc = hasattr(_libc, "gnu_get_libc_version")
_allocate = ctypes.CFUNCTYPE(ctypes.c_void_p, ctypes.c_size_t)(("malloc", _libc))
_free = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(("free", _libc))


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


def touch_ahead(count: int, size: int) -> None:
    """Has another thread touch the next blocks of this size that the calling one will be given, and then free them.

    The first write to a page that was given back is a fault, which is slow in a virtual machine: it adds an eighth to
    a deposit. The blocks are taken here, since each thread has its arena.
    """
    if _is_glibc:
        blocks = [block for _ in range(count) if (block := _allocate(size))]
        try:
            threading.Thread(target=_touch_and_free, args=(blocks, size), name="toucher", daemon=True).start()
        except RuntimeError:  # There is no thread to be had, which must not fail the caller's work.
            _touch_and_free(blocks, 0)


def _touch_and_free(blocks: list[int], size: int) -> None:
    for block in blocks:
        ctypes.memset(block, 0, size)
        _free(block)
