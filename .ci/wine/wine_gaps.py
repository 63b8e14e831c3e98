"""Works round two gaps of Wine 8, in every Python that starts there."""

import _winapi
import ctypes

from serial import win32

_TIMEOUT = 1460


def _overlapped_result(*arguments, original=win32.GetOverlappedResult):
    """Wine reports a serial read that times out as a failure. To Windows it is a short read."""
    return original(*arguments) or ctypes.GetLastError() == _TIMEOUT


win32.GetOverlappedResult = _overlapped_result
vars(_winapi).pop("CopyFile2", None)  # shutil.copy2 would abort in it. Without it, Python copies the bytes itself.
