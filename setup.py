"""Builds the compiled core. Everything else about the package is in pyproject.toml."""

import os
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from glob import glob
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError, LinkError

# Hidden symbols keep the kernel's pointers to FLINT's functions apart from the functions.
FLAGS = ["-std=gnu11", "-fvisibility=hidden", "-fno-fast-math", "-ffp-contract=fast"]
# With a sanitizer, the unrolled vector loops would take many minutes to compile.
FLAGS += ["-O1"] if "-fsanitize" in os.environ.get("CFLAGS", "") else ["-O3", "-g0"]
# Cython's output only converts and calls, and would take most of the time of the build.
BRIDGE_FLAGS = ["-O1", "-g0"]
# For the kernel alone, such as warnings that Cython's output would not pass.
KERNEL_FLAGS = os.environ.get("PARADJ_KERNEL_FLAGS", "").split()

# (compile, link) for GCC and Clang, then for Apple's Clang.
OPENMP_FLAGS = [(["-fopenmp"], ["-fopenmp"]), (["-Xpreprocessor", "-fopenmp"], ["-lomp"])]
OPENMP_PROBE = "#include <omp.h>\nint main(void) { return omp_get_proc_bind(); }\n"


def in_parallel(compile_all: Callable[..., list[str]]) -> Callable[..., list[str]]:
    """setuptools compiles the files of one extension in turn."""

    def compile_each(files: list[str], extra_postargs: list[str], **options: object) -> list[str]:
        def compile_one(file: str) -> str:
            flags = extra_postargs + (BRIDGE_FLAGS if file.endswith("_core.c") else KERNEL_FLAGS)
            return compile_all([file], extra_postargs=flags, **options)[0]

        with ThreadPoolExecutor(min(os.cpu_count() or 1, 8)) as pool:
            return list(pool.map(compile_one, files))

    return compile_each


class BuildWithOpenMP(build_ext):
    def links(self, compile_flags: list[str], link_flags: list[str]) -> bool:
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder, "probe.c")
            source.write_text(OPENMP_PROBE)
            try:
                objects = self.compiler.compile([str(source)], folder, extra_postargs=compile_flags)
                self.compiler.link_executable(objects, "probe", folder, extra_postargs=link_flags)
            except (CompileError, LinkError):
                return False
        return True

    def build_extension(self, extension: Extension) -> None:
        candidates = [] if os.environ.get("PARADJ_NO_OPENMP") else OPENMP_FLAGS
        for compile_flags, link_flags in candidates:
            if self.links(compile_flags, link_flags):
                extension.extra_compile_args += compile_flags
                extension.extra_link_args += link_flags
                break
        else:
            print(
                "warning: building paradj without OpenMP; it will use one thread", file=sys.stderr
            )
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

setup(
    ext_modules=cythonize([core], include_path=["src"], build_dir="build"),
    cmdclass={"build_ext": BuildWithOpenMP},
)
