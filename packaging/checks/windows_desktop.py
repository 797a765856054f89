"""The Windows desktop, through user32."""

import ctypes
from ctypes import wintypes

import psutil

from checks.common import Desktop

_user32, _kernel32 = ctypes.WinDLL("user32"), ctypes.WinDLL("kernel32")
_Visitor = ctypes.WINFUNCTYPE(wintypes.BOOL, wintypes.HWND, wintypes.LPARAM)
_WM_CLOSE = 0x10
_QUERY_LIMITED_INFORMATION = 0x1000


class WindowsDesktop(Desktop):
    def titles(self, process_ids: set[int]) -> list[str | None]:
        return [_title(window) for window in _visible_windows(process_ids)]

    def program(self, process_id: int) -> str:
        """psutil finds this with a call that Wine lacks."""
        path, size = ctypes.create_unicode_buffer(32768), wintypes.DWORD(32768)
        if handle := _kernel32.OpenProcess(_QUERY_LIMITED_INFORMATION, False, process_id):
            _kernel32.QueryFullProcessImageNameW(handle, 0, path, ctypes.byref(size))
            _kernel32.CloseHandle(handle)
        return path.value

    def close(self, process: psutil.Process) -> None:
        for window in _visible_windows({process.pid}):
            _user32.PostMessageW(window, _WM_CLOSE, 0, 0)


def _visible_windows(process_ids: set[int]) -> list[wintypes.HWND]:
    found = []

    def visit(handle: int, _: int) -> bool:
        window, owner = wintypes.HWND(handle), wintypes.DWORD()
        _user32.GetWindowThreadProcessId(window, ctypes.byref(owner))
        if owner.value in process_ids and _user32.IsWindowVisible(window):
            found.append(window)
        return True

    _user32.EnumWindows(_Visitor(visit), 0)
    return found


def _title(window: wintypes.HWND) -> str:
    text = ctypes.create_unicode_buffer(512)
    _user32.GetWindowTextW(window, text, len(text))
    return text.value
