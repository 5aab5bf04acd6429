"""What differs between operating systems about processes."""

from __future__ import annotations

import os
import sys

if sys.platform == "win32":
    import ctypes

    _SYNCHRONIZE = 0x00100000
    _STILL_RUNNING = 0x102
    _BELOW_NORMAL_PRIORITY = 0x4000
    _kernel = ctypes.windll.kernel32

    def is_alive(process_id: int) -> bool:
        if not (handle := _kernel.OpenProcess(_SYNCHRONIZE, False, process_id)):
            return False
        state: int = _kernel.WaitForSingleObject(handle, 0)
        _kernel.CloseHandle(handle)
        return state == _STILL_RUNNING

    def lower_priority() -> None:
        this_process = ctypes.c_void_p(-1)
        _kernel.SetPriorityClass(this_process, _BELOW_NORMAL_PRIORITY)

else:

    def is_alive(process_id: int) -> bool:
        try:
            os.kill(process_id, 0)
        except PermissionError:
            return True
        except (ProcessLookupError, OverflowError):
            return False
        return True

    def lower_priority() -> None:
        os.nice(5)
