"""Pressing Ctrl-C in a server's hidden console, which is how Windows asks a program to stop.

This runs as a program of its own, because it must leave its console to join the server's.
"""

import ctypes
import os
import sys
from collections.abc import Collection
from typing import Any

_CTRL_C = 0
_MOST_PROCESSES = 64


def press_ctrl_c(kernel32: Any, pid: int, family: Collection[int]) -> bool:
    """Whether it was pressed. It is not, if any process outside `family` would get it."""
    kernel32.FreeConsole()
    if not kernel32.AttachConsole(pid):
        return False
    sharing = (ctypes.c_uint32 * _MOST_PROCESSES)()
    count = kernel32.GetConsoleProcessList(sharing, _MOST_PROCESSES)
    if not 0 < count <= _MOST_PROCESSES or set(sharing[:count]) - {os.getpid(), pid, *family}:
        return False
    kernel32.SetConsoleCtrlHandler(None, True)  # This process is to ignore it.
    return bool(kernel32.GenerateConsoleCtrlEvent(_CTRL_C, 0))


if __name__ == "__main__" and sys.platform == "win32":
    server, *children = map(int, sys.argv[1:])
    sys.exit(not press_ctrl_c(ctypes.windll.kernel32, server, children))
