"""What Windows has in place of SIGHUP and SIGTERM: a closing console, a sign-out and a shutdown."""

import contextlib
import ctypes
import logging
import signal
import sys
import threading
from collections.abc import Callable, Iterator

SESSION_ENDED = "stopped because Windows is signing out or shutting down"
_CONSOLE_CLOSED = "stopped because its console closed"

_GRACE = 4.5  # seconds; after five, Windows ends a process that has no visible window
_FIRST, _LAST = 0x3FF, 0x100  # the ends of the order in which applications are shut down
_CTRL_BREAK_EVENT, _CTRL_CLOSE_EVENT = 1, 2
_WM_CLOSE, _WM_QUIT, _WM_ENDSESSION = 0x10, 0x12, 0x16
_STD_INPUT_HANDLE = -10
_MB_ICONERROR, _MB_SYSTEMMODAL = 0x10, 0x1000

log = logging.getLogger(__name__)


@contextlib.contextmanager
def before_windows_ends_us(wind_up: Callable[[str], None], *, last: bool = False) -> Iterator[None]:
    """Another thread calls ``wind_up`` with the reason, and keeps Windows waiting until the block is left.

    At a shutdown this process is told before all other applications, or else ``last``.
    """
    if sys.platform != "win32":
        yield
        return
    wound_up = threading.Event()

    def hold(reason: str) -> None:
        wind_up(reason)
        wound_up.wait(_GRACE)

    ctypes.windll.kernel32.SetProcessShutdownParameters(_LAST if last else _FIRST, 0)
    with _console_handler(wind_up, hold), _hidden_window(hold):
        try:
            yield
        finally:
            wound_up.set()


def interrupt_main_thread() -> None:
    """As Ctrl-C would, also out of a prompt."""
    if sys.platform == "win32":
        signal.raise_signal(signal.SIGINT)
        kernel = ctypes.WinDLL("kernel32")
        kernel.GetStdHandle.restype = ctypes.c_void_p
        kernel.CancelIoEx(ctypes.c_void_p(kernel.GetStdHandle(_STD_INPUT_HANDLE)), None)
    else:
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)


def show_alarm_box(text: str) -> None:
    """For a process whose own console is hidden. It returns once somebody has seen it."""
    if sys.platform == "win32":
        ctypes.windll.user32.MessageBoxW(None, text, "coldguide", _MB_ICONERROR | _MB_SYSTEMMODAL)


@contextlib.contextmanager
def _console_handler(wind_up: Callable[[str], None], hold: Callable[[str], None]) -> Iterator[None]:
    assert sys.platform == "win32"

    @ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_ulong)
    def handler(event: int) -> bool:
        if event == _CTRL_BREAK_EVENT:  # its signal does not wake a main thread that sleeps
            wind_up("stopped by Ctrl-Break")
        if event < _CTRL_CLOSE_EVENT:  # Ctrl-C and Ctrl-Break arrive as signals
            return False
        hold(_CONSOLE_CLOSED if event == _CTRL_CLOSE_EVENT else SESSION_ENDED)
        return True

    ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, True)
    try:
        yield
    finally:
        ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, False)


@contextlib.contextmanager
def _hidden_window(hold: Callable[[str], None]) -> Iterator[None]:
    """A process that has loaded user32.dll hears of a sign-out only through a top-level window."""
    assert sys.platform == "win32"
    from ctypes import wintypes

    user = ctypes.WinDLL("user32")  # our own, so that its argument types bind nobody else
    message_types = (wintypes.HWND, wintypes.UINT, wintypes.WPARAM, wintypes.LPARAM)
    user.DefWindowProcW.argtypes = user.PostMessageW.argtypes = message_types
    user.DefWindowProcW.restype, user.CreateWindowExW.restype = wintypes.LPARAM, wintypes.HWND
    window, made = wintypes.HWND(), threading.Event()

    @ctypes.WINFUNCTYPE(wintypes.LPARAM, *message_types)
    def on_message(handle: int, message: int, wparam: int, lparam: int) -> int:
        if message == _WM_ENDSESSION and wparam:  # which is zero if somebody called it off
            hold(SESSION_ENDED)
        return 0 if message == _WM_CLOSE else user.DefWindowProcW(handle, message, wparam, lparam)

    def keep() -> None:
        window.value = user.CreateWindowExW(0, "STATIC", "coldguide", 0, 0, 0, 0, 0, None, None, None, None)
        set_procedure = getattr(user, "SetWindowLongPtrW", user.SetWindowLongW)  # the second has 32 bits
        set_procedure(window, -4, on_message)
        made.set()
        message = ctypes.byref(wintypes.MSG())
        while window and user.GetMessageW(message, None, 0, 0) > 0:
            user.DispatchMessageW(message)
        user.DestroyWindow(window)

    thread = threading.Thread(target=keep, name="coldguide session", daemon=True)
    thread.start()
    made.wait(_GRACE)
    if not window:
        log.warning("coldguide: Windows gave this process no window, so it may not hear of a sign-out")
    try:
        yield
    finally:
        if window:
            user.PostMessageW(window, _WM_QUIT, 0, 0)
            thread.join(_GRACE)
