"""Keeps glibc's allocator from holding memory that the process no longer uses. Elsewhere these do nothing."""

import ctypes

_M_ARENA_MAX = -8
_libc = ctypes.CDLL(None)


def limit_arenas() -> None:
    """Each thread would get an arena of its own, and what RocksDB frees in one is of no use to the others."""
    if hasattr(_libc, "gnu_get_libc_version"):
        _libc.mallopt(_M_ARENA_MAX, 2)


def give_back() -> None:
    if hasattr(_libc, "malloc_trim"):
        _libc.malloc_trim(0)
