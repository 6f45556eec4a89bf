"""Hides from paradj, and from no other package, what Windows does not have.

Import this before paradj. It acts only if the kernel was not built, as on Windows.
"""

import builtins
import os
import signal
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

# Windows has `select`, but only for sockets.
MODULES = {"fcntl", "grp", "posix", "pty", "pwd", "resource", "select", "termios", "tty"}
PREFIXES = {
    os: "sysconf register_at_fork fork sched_ fchmod fchown chown getuid geteuid getloadavg killpg "
    "mkfifo nice pread pwrite uname wait3 wait4 O_NONBLOCK O_CLOEXEC O_NOFOLLOW",
    signal: "SIGALRM SIGCHLD SIGHUP SIGKILL SIGPIPE SIGQUIT SIGUSR alarm pause pthread_ setitimer",
}


class Lacking(ModuleType):
    def __init__(self, module):
        super().__init__(module.__name__)
        self._module = module

    def __getattr__(self, name):
        if name.startswith(tuple(PREFIXES[self._module].split())):
            raise AttributeError(f"module {self.__name__!r} has no {name!r} on Windows")
        return getattr(self._module, name)


def hide():
    plain_import, views = builtins.__import__, {id(module): Lacking(module) for module in PREFIXES}

    def guarded_import(name, globals=None, locals=None, fromlist=(), level=0):
        is_ours = str((globals or {}).get("__name__")).partition(".")[0] == "paradj"
        if is_ours and name in MODULES:
            raise ModuleNotFoundError(f"there is no module {name!r} on Windows", name=name)
        module = plain_import(name, globals, locals, fromlist, level)
        return views.get(id(module), module) if is_ours else module

    builtins.__import__ = guarded_import
    from paradj._runtime import cgroups, memory_limits

    memory_limits._PROC = cgroups._MEMBERSHIP = Path(__file__).with_name("no such folder")


_core = PathFinder.find_spec("_core", find_spec("paradj").submodule_search_locations)
IS_HIDDEN = _core.origin.endswith(".py")
if IS_HIDDEN:
    hide()
