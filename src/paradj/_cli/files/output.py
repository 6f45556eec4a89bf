"""Where the writers' text goes: to a stream, or to a file that is replaced whole or not at all."""

import errno
import os
import secrets
import signal
import stat
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress

from paradj._cli.files import archives


def check_writable(path: str) -> None:
    """Raise now the error that `write_text` would raise after a long computation."""
    if _is_standard_output(path):
        return
    archives.compressor_for(path)
    if os.path.isdir(path) or not os.path.basename(path):
        raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
    # A rename would go through even where the file is protected.
    if os.path.exists(path) and not os.access(path, os.W_OK):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES))
    if not _is_device_or_pipe(path):
        with _temporary_beside(os.path.realpath(path)) as temporary:
            open(temporary, "x").close()


def write_text(path: str, pieces: Iterable[str]) -> None:
    """Write `pieces` as they come, compressed if the name says so. "-" is standard output."""
    if _is_standard_output(path):
        _print(pieces)
        return
    data: Iterable[bytes] = (piece.encode("ascii") for piece in pieces)
    if compressor := archives.compressor_for(path):
        data = archives.pack(data, compressor)
    if _is_device_or_pipe(path):
        with open(path, "wb") as stream:
            stream.writelines(data)
    else:
        _replace(os.path.realpath(path), data)


def _is_standard_output(path: str) -> bool:
    # Redirected by >>, /dev/stdout names a plain file whose old lines must stay.
    return path in ("-", "/dev/stdout", "/dev/fd/1")


def _is_device_or_pipe(path: str) -> bool:
    try:
        return not stat.S_ISREG(os.stat(path).st_mode)
    except FileNotFoundError:
        return False


def _print(pieces: Iterable[str]) -> None:
    if sys.stdout is None:
        raise OSError(errno.EBADF, os.strerror(errno.EBADF))
    try:
        sys.stdout.writelines(pieces)
        sys.stdout.flush()
    except OSError:
        # Else Python tries what is left in the buffer again at exit, and complains.
        with suppress(OSError), open(os.devnull, "w") as null:
            os.dup2(null.fileno(), sys.stdout.fileno())
        raise


def _replace(target: str, pieces: Iterable[bytes]) -> None:
    with _exit_on_termination(), _temporary_beside(target) as temporary:
        with open(temporary, "xb") as stream:
            with suppress(FileNotFoundError):
                os.chmod(temporary, stat.S_IMODE(os.stat(target).st_mode))
            stream.writelines(pieces)
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(temporary, target)


@contextmanager
def _temporary_beside(target: str) -> Iterator[str]:
    """A fresh name on the target's file system. Not mkstemp's file, which ignores the umask."""
    temporary = os.path.join(os.path.dirname(target), f".paradj-{secrets.token_hex(8)}.tmp")
    try:
        yield temporary
    finally:
        with suppress(OSError):
            os.unlink(temporary)


@contextmanager
def _exit_on_termination() -> Iterator[None]:
    """Let `kill` unwind the stack as Ctrl-C does, so that no half-written file is left behind."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)
