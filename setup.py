"""Builds the kernel, if it can. Everything else about the package is in pyproject.toml."""

import os
import shlex
import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from glob import glob
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CCompilerError, PlatformError

# Hidden symbols keep the kernel's pointers to FLINT's functions apart from the functions.
FLAGS = ["-std=gnu11", "-fvisibility=hidden", "-fno-fast-math", "-ffp-contract=fast"]
# With a sanitizer, the unrolled vector loops would take many minutes to compile.
FLAGS += ["-O1"] if "-fsanitize" in os.environ.get("CFLAGS", "") else ["-O3", "-g0"]
# Cython's output only converts and calls, and would take most of the time of the build.
BRIDGE_FLAGS = ["-O1", "-g0"]
# For the kernel alone, such as warnings that Cython's output would not pass.
KERNEL_FLAGS = os.environ.get("PARADJ_KERNEL_FLAGS", "").split()

PLATFORM_PROBE = """#include <pthread.h>
_Static_assert(sizeof(long) == 8 && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "platform");
int main(void) { return 0; }
"""
OPENMP_PROBE = "#include <omp.h>\nint main(void) { return omp_get_proc_bind(); }\n"

NO_COMPILER = "it needs GCC or Clang, on a 64-bit little-endian POSIX system"
NO_OPENMP = (
    "the compiler has no OpenMP. Install that (on macOS: brew install libomp), "
    "or set PARADJ_NO_OPENMP=1 for a kernel with one thread"
)


def is_set(variable: str) -> bool:
    return os.environ.get(variable, "") not in ("", "0")


def openmp_flags() -> Iterator[tuple[list[str], list[str]]]:
    """The flags to try, for compiling and for linking."""
    yield ["-fopenmp"], ["-fopenmp"]
    # Apple's Clang knows the directives, but comes without the runtime.
    apple = ["-Xpreprocessor", "-fopenmp"]
    yield apple, ["-lomp"]
    # Homebrew keeps libomp out of the compiler's search paths.
    for prefix in filter(None, [os.environ.get("HOMEBREW_PREFIX"), "/opt/homebrew", "/usr/local"]):
        if (libomp := Path(prefix, "opt", "libomp")).is_dir():
            yield [*apple, f"-I{libomp}/include"], [f"-L{libomp}/lib", "-lomp"]


def in_parallel(compile_all: Callable[..., list[str]]) -> Callable[..., list[str]]:
    """setuptools compiles the files of one extension in turn."""

    def compile_each(files: list[str], extra_postargs: list[str], **options: object) -> list[str]:
        def compile_one(file: str) -> str:
            flags = extra_postargs + (BRIDGE_FLAGS if file.endswith("_core.c") else KERNEL_FLAGS)
            return compile_all([file], extra_postargs=flags, **options)[0]

        with ThreadPoolExecutor(min(os.cpu_count() or 1, 8)) as pool:
            return list(pool.map(compile_one, files))

    return compile_each


class BuildKernel(build_ext):
    """Leaves the kernel out if its build fails, so that `_core.py` stands in for it."""

    def run(self) -> None:
        in_place = self.inplace
        try:
            if os.name != "posix":
                raise PlatformError(NO_COMPILER)
            super().run()
        except Exception as error:
            # Whoever runs this command by name wants nothing but the kernel.
            if is_set("PARADJ_REQUIRE_KERNEL") or "build_ext" in self.distribution.commands:
                raise
            self.warn(f"paradj will be slower, since its kernel could not be built: {error}")
            # A kernel from an earlier build would not match today's source.
            for place in (False, in_place):
                self.inplace = place
                Path(self.get_ext_fullpath(core.name)).unlink(missing_ok=True)
            self.extensions = []

    def links(self, program: str, compile_flags: list[str], link_flags: list[str]) -> bool:
        # setuptools gives LDFLAGS to libraries only, but a sanitized program needs them too.
        link_flags = link_flags + shlex.split(os.environ.get("LDFLAGS", ""))
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder, "probe.c")
            source.write_text(program)
            try:
                objects = self.compiler.compile([str(source)], folder, extra_postargs=compile_flags)
                self.compiler.link_executable(objects, "probe", folder, extra_postargs=link_flags)
            except CCompilerError:
                return False
        return True

    def add_openmp(self, extension: Extension) -> None:
        for compile_flags, link_flags in openmp_flags():
            if self.links(OPENMP_PROBE, compile_flags, link_flags):
                extension.extra_compile_args += compile_flags
                extension.extra_link_args += link_flags
                return
        # pip hides a build's warnings, so a serial kernel is built only on request.
        raise PlatformError(NO_OPENMP)

    def build_extension(self, extension: Extension) -> None:
        from Cython.Build import cythonize

        if not self.links(PLATFORM_PROBE, [], []):
            raise PlatformError(NO_COMPILER)
        if not is_set("PARADJ_NO_OPENMP"):
            self.add_openmp(extension)
        [translated] = cythonize([extension], include_path=["src"], build_dir="build")
        extension.sources = translated.sources
        self.compiler.compile = in_parallel(self.compiler.compile)
        super().build_extension(extension)


def sources(suffix: str) -> list[str]:
    return sorted(glob(f"src/paradj/**/*.{suffix}", recursive=True))


core = Extension(
    "paradj._core",
    ["src/paradj/_core.pyx", *sources("c")],
    depends=sources("h") + sources("inc"),
    include_dirs=["src/paradj/kernel", "src/paradj"],
    libraries=["m", "dl"] if sys.platform == "linux" else [],
    extra_compile_args=FLAGS,
)

setup(ext_modules=[core], cmdclass={"build_ext": BuildKernel})
