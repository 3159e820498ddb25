"""Takes the network from a process for good, with a seccomp filter. As a program, it prints why that cannot be done."""

import ctypes
import errno
import os
import struct
import subprocess
import sys
from collections.abc import Iterable
from typing import NamedTuple


class _Machine(NamedTuple):
    audit_arch: int
    calls: dict[str, int]


_ON_EACH_MACHINE = {"io_uring_setup": 425, "io_uring_enter": 426, "io_uring_register": 427, "pidfd_getfd": 438}
_MACHINES = {
    "x86_64": _Machine(
        0xC000003E,
        {"socket": 41, "connect": 42, "socketpair": 53, "ptrace": 101, "process_vm_writev": 311, "seccomp": 317},
    ),
    "aarch64": _Machine(
        0xC00000B7,
        {"socket": 198, "connect": 203, "socketpair": 199, "ptrace": 117, "process_vm_writev": 271, "seccomp": 277},
    ),
}
# io_uring makes sockets without calling `socket`, and the last three would borrow another process's.
_WAYS_OUT = (
    *("socket", "socketpair", "connect"),
    *("io_uring_setup", "io_uring_enter", "io_uring_register"),
    *("pidfd_getfd", "ptrace", "process_vm_writev"),
)

# From linux/filter.h, linux/seccomp.h and linux/prctl.h.
_LOAD, _JUMP_IF_EQUAL, _JUMP_IF_AT_LEAST, _RETURN = 0x20, 0x15, 0x35, 0x06
_NUMBER_OFFSET, _ARCH_OFFSET = 0, 4
_ALLOW, _REFUSE = 0x7FFF0000, 0x00050000 | errno.EACCES
_X32_BIT = 0x40000000
_SET_NO_NEW_PRIVS, _SET_MODE_FILTER, _ON_ALL_THREADS = 38, 1, 1


class _Program(ctypes.Structure):
    _fields_ = (("length", ctypes.c_ushort), ("instructions", ctypes.c_char_p))


def forbid_connections() -> str | None:
    """Holds for each thread and child of this process. Returns the reason if the system will not do it."""
    return forbid_calls(_WAYS_OUT)


def forbid_calls(names: Iterable[str]) -> str | None:
    """Makes these system calls fail with EACCES. Returns the reason if the system will not do it."""
    machine = _MACHINES.get(os.uname().machine)
    if sys.platform != "linux" or machine is None or struct.calcsize("P") != 8:
        return "this needs 64-bit Linux on x86_64 or aarch64"
    numbers = _ON_EACH_MACHINE | machine.calls
    instructions = _filter(machine.audit_arch, [numbers[name] for name in names])
    program = _Program(len(instructions), b"".join(instructions))
    libc = ctypes.CDLL(None, use_errno=True)
    prctl_arguments = [ctypes.c_ulong(number) for number in (_SET_NO_NEW_PRIVS, 1, 0, 0, 0)]
    seccomp_arguments = [ctypes.c_long(number) for number in (numbers["seccomp"], _SET_MODE_FILTER, _ON_ALL_THREADS)]
    if libc.prctl(*prctl_arguments) != 0 or libc.syscall(*seccomp_arguments, ctypes.byref(program)) != 0:
        return f"the kernel refused a seccomp filter ({os.strerror(ctypes.get_errno())})"
    return None


def why_connections_stay_open() -> str | None:
    """Tries `forbid_connections` in a process of its own."""
    trial = subprocess.run([sys.executable, "-I", "-S", __file__], capture_output=True, text=True, check=False)
    if trial.returncode:
        return f"a process that asked for a seccomp filter ended with status {trial.returncode}"
    return trial.stdout.strip() or None


def _filter(audit_arch: int, numbers: list[int]) -> list[bytes]:
    """Each call of another ABI is refused, since the same calls have other numbers there."""
    refuse = _instruction(_RETURN, _REFUSE)
    instructions = [
        _instruction(_LOAD, _ARCH_OFFSET),
        _instruction(_JUMP_IF_EQUAL, audit_arch, skip_if_true=1),
        refuse,
        _instruction(_LOAD, _NUMBER_OFFSET),
        _instruction(_JUMP_IF_AT_LEAST, _X32_BIT, skip_if_false=1),
        refuse,
    ]
    for number in numbers:
        instructions += [_instruction(_JUMP_IF_EQUAL, number, skip_if_false=1), refuse]
    return [*instructions, _instruction(_RETURN, _ALLOW)]


def _instruction(code: int, operand: int, *, skip_if_true: int = 0, skip_if_false: int = 0) -> bytes:
    return struct.pack("HBBI", code, skip_if_true, skip_if_false, operand)


if __name__ == "__main__":
    print(forbid_connections() or "")
