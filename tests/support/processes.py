"""What a user or the system can do to a running program, on POSIX and on Windows alike."""

import contextlib
import ctypes
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

WINDOWS = sys.platform == "win32"
OTHER_REQUESTS = ["Ctrl-Break"] if WINDOWS else ["SIGTERM", "SIGHUP"]  # to end, besides Ctrl-C
TERMINATE = OTHER_REQUESTS[0]
_CONSOLE_EVENTS = {"Ctrl-C": 0, "Ctrl-Break": 1, "closing": 2}


def start(command, **options):
    """On Windows it gets a console of its own, and is the interpreter itself, not a venv's launcher."""
    if WINDOWS:
        environment = (options.get("env") or dict(os.environ)) | {"__PYVENV_LAUNCHER__": sys.executable}
        options |= {"creationflags": subprocess.CREATE_NO_WINDOW, "env": environment}
        command = [sys._base_executable, *command[1:]]
    return subprocess.Popen(command, **options)


def request_end(child, request, times=1):
    for _ in range(times):
        if WINDOWS:
            _console_event(child, _CONSOLE_EVENTS[request])
        else:
            child.send_signal(getattr(signal, request.replace("Ctrl-C", "SIGINT")))
        time.sleep(0.05)


def close_console(child):
    """Windows ends the process once its handler has returned, or after 5 s."""
    ctypes.windll.kernel32.WaitForSingleObject(_console_event(child, _CONSOLE_EVENTS["closing"]), 5000)
    child.kill()


def hang(child):
    if WINDOWS:
        assert ctypes.windll.ntdll.NtSuspendProcess(ctypes.c_void_p(child._handle)) == 0
    else:
        child.send_signal(signal.SIGSTOP)


def wake(child):
    if WINDOWS:
        assert ctypes.windll.ntdll.NtResumeProcess(ctypes.c_void_p(child._handle)) == 0
    else:
        child.send_signal(signal.SIGCONT)


def guardian_of(child):
    """Its process number."""
    if WINDOWS:
        [pid] = {pid for _, pid in _windows() if child.pid in _ancestors(pid)}
        return pid
    [pid] = (
        pid
        for task in Path(f"/proc/{child.pid}/task").iterdir()
        for pid in (task / "children").read_text().split()
        if b"guardian_process" in Path(f"/proc/{pid}/cmdline").read_bytes()
    )
    return int(pid)


def end_session(pid, *, called_off=False):
    """As at a sign-out or a shutdown. Windows ends the process once it has answered, or after 5 s."""
    if not WINDOWS:
        os.kill(pid, signal.SIGTERM)
        os.kill(pid, signal.SIGHUP)
        return
    send, answer = ctypes.windll.user32.SendMessageTimeoutW, ctypes.c_ssize_t()
    windows = [ctypes.c_void_p(window) for window, owner in _windows() if owner == pid]
    for message, wparam in ((0x11, 0), (0x16, int(not called_off))):  # WM_QUERYENDSESSION, WM_ENDSESSION
        for window in windows:
            send(window, message, wparam, 0, 0, 5000, ctypes.byref(answer))
    if not called_off:
        with contextlib.suppress(OSError):
            os.kill(pid, signal.SIGTERM)


def _console_event(child, event):
    """In a new thread of that process, as Windows delivers it. Wine 8's own Ctrl-Break kills outright."""
    routine = ctypes.cast(ctypes.windll.kernelbase.CtrlRoutine, ctypes.c_void_p)
    return ctypes.windll.kernel32.CreateRemoteThread(int(child._handle), None, 0, routine, event, 0, None)


def _windows():
    found, user, pid = [], ctypes.windll.user32, ctypes.c_ulong()

    @ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p)
    def note(window, _):
        if user.GetWindowThreadProcessId(ctypes.c_void_p(window), ctypes.byref(pid)):
            found.append((window, pid.value))
        return True

    user.EnumWindows(note, None)
    return found


def _ancestors(pid):
    """Two, since a venv's launcher may stand between."""
    basics = (ctypes.c_size_t * 6)()  # PROCESS_BASIC_INFORMATION, whose last field is the parent
    for _ in range(2):
        handle = ctypes.windll.kernel32.OpenProcess(0x1000, False, pid)
        failed = ctypes.windll.ntdll.NtQueryInformationProcess(handle, 0, basics, ctypes.sizeof(basics), None)
        ctypes.windll.kernel32.CloseHandle(handle)
        if failed:
            return
        yield (pid := basics[5])
