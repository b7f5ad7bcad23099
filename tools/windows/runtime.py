"""Assemble a Python for Windows on Linux. The portable bundle and the tests under Wine both use it.

It needs micromamba and mingw-w64, and a Python with marcamc's `test` extra.
"""

import json
import re
import shutil
import subprocess
import tempfile
import tomllib
import zipfile
from pathlib import Path

from dbase_bridge.compiled import source_hash
from tools import build_compiled

ROOT = Path(__file__).resolve().parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
FILES = Path(__file__).with_name("files")
PYTHON = "3.12"
PYTHON_STEM = "python" + PYTHON.replace(".", "")
GCC, OBJDUMP = "x86_64-w64-mingw32-gcc", "x86_64-w64-mingw32-objdump"

_UNUSED_PACKAGES = (
    "__pycache__", "site-packages", "test", "ensurepip", "idlelib", "lib2to3", "msilib", "pydoc_data",
    "tkinter", "turtledemo", "venv",
)  # fmt: skip
_UNUSED_EXTENSIONS = re.compile(r"_test|_ctypes_test|_tkinter|_msi|xxlimited")
# The libraries that are part of Windows 10. Wine has others too, so a run there would not miss them.
_PART_OF_WINDOWS = re.compile(
    r"(api-ms-win-.*|advapi32|bcrypt|bcryptprimitives|crypt32|iphlpapi|kernel32|msvcrt|ntdll|ole32|oleaut32"
    r"|propsys|rpcrt4|shell32|user32|userenv|version|winmm|ws2_32)\.dll"
)


def run(*command, **options):
    return subprocess.run([str(word) for word in command], check=True, **options)


def requirements(*extras):
    optional = PROJECT["optional-dependencies"]
    return [*PROJECT["dependencies"], *(name for extra in extras for name in optional[extra])]


class Toolchain:
    """conda-forge's Python for Windows, and the same version for Linux, which compiles its bytecode.

    They are fetched into `folder` unless they are there.
    """

    def __init__(self, folder):
        self._folder = folder
        self.windows, self._linux = folder / "conda-windows", folder / "conda-linux"
        create = ["micromamba", "create", "-q", "-y", "-c", "conda-forge", "--override-channels"]
        if not (self.windows / "python.exe").exists():
            run(*create, "-p", self.windows, "--platform", "win-64", f"python={PYTHON}")
        if not (self._linux / "bin" / "uv").exists():
            run(*create, "-p", self._linux, f"python={PYTHON}", "uv")
        self._python = self._linux / "bin" / "python"

    def make_python(self, target, packages):
        """Lay out Python with these packages from PyPI. Give its `site-packages` folder."""
        (target / "DLLs").mkdir(parents=True)
        for name in "python.exe", "pythonw.exe", "python3.dll":
            shutil.copyfile(self.windows / name, target / name)
        for extension in (self.windows / "DLLs").glob("*.pyd"):
            if not _UNUSED_EXTENSIONS.match(extension.name):
                shutil.copyfile(extension, target / "DLLs" / extension.name)
        self._zip_standard_library(target / f"{PYTHON_STEM}.zip")
        site = target / "Lib" / "site-packages"
        # pip would judge markers such as `sys_platform == "win32"` by this machine. uv does not.
        install = [self._linux / "bin" / "uv", "pip", "install", "-q", "--native-tls", "--link-mode=copy"]
        platform = ["--python", self._python, "--python-platform", "x86_64-pc-windows-msvc"]
        run(*install, *platform, "--target", site, *packages)
        shutil.rmtree(site / "bin", ignore_errors=True)
        (site / ".lock").unlink(missing_ok=True)
        self._add_libraries(target)
        return site

    def compile_bytecode(self, folder, *options):
        """Compile bytecode that does not depend on the files' times, which unpacking a zip changes.

        A file that does not compile is passed over, as pip does: some packages keep one for Python 2.
        """
        compileall = [self._python, "-W", "ignore", "-m", "compileall", "-qqf", "-s", folder]
        subprocess.run([*compileall, "--invalidation-mode", "unchecked-hash", *options, folder], check=False)

    def compile_core(self, destination):
        """Compile each `.pyx` file to its place under `destination`, with the stamp that its loader wants."""
        for source in build_compiled.sources():
            stamp = source_hash(source)
            cached = self._folder / f"{build_compiled.module_name(source)}-{stamp}.pyd"
            if not cached.exists():
                self._compile(source, cached)
            module = (destination / source.relative_to(ROOT)).with_suffix(".pyd")
            shutil.copyfile(cached, module)
            module.with_suffix(".stamp").write_text(stamp, "ascii")

    def _compile(self, source, module):
        flags = ["-shared", "-O2", "-s", "-fwrapv", "-static-libgcc", "-DMS_WIN64=", "-DNDEBUG"]
        headers, library = self.windows / "include", self.windows / f"{PYTHON_STEM}.dll"
        with tempfile.TemporaryDirectory() as scratch:
            run(GCC, *flags, "-I", headers, build_compiled.translate(source, scratch), library, "-o", module)

    def conda_packages(self, target):
        """The metadata of each conda package that has a program or a library in `target`."""
        used = {path.name for path in (*target.iterdir(), *(target / "DLLs").iterdir())}
        for path in sorted((self.windows / "conda-meta").glob("*.json")):
            package = json.loads(path.read_text("utf-8"))
            if any(Path(name).name in used for name in package["files"] if name.endswith((".dll", ".exe"))):
                yield package

    def _zip_standard_library(self, archive):
        """One file unpacks and loads much faster than a thousand, above all on a memory stick."""
        with tempfile.TemporaryDirectory() as scratch:
            library = Path(scratch, "Lib")
            shutil.copytree(self.windows / "Lib", library, ignore=shutil.ignore_patterns(*_UNUSED_PACKAGES))
            self.compile_bytecode(library, "-b")
            with zipfile.ZipFile(archive, "w") as zipped:
                for path in sorted(library.rglob("*.pyc")):
                    zipped.write(path, path.relative_to(library))

    def _add_libraries(self, target):
        """Copy beside python.exe every DLL that something in `target` needs, and Windows lacks."""
        offered = [*self.windows.glob("*.dll"), *(self.windows / "Library" / "bin").glob("*.dll")]
        by_name = {path.name.lower(): path for path in offered}
        pending = [path for path in target.rglob("*") if path.suffix in (".exe", ".dll", ".pyd")]
        present = {path.name.lower() for path in pending}
        while pending:
            binary = pending.pop()
            for name in _imported_libraries(binary):
                if name in present or _PART_OF_WINDOWS.fullmatch(name):
                    continue
                if name not in by_name:
                    raise SystemExit(f"{binary} needs {name}. If Windows has it, add it to _PART_OF_WINDOWS.")
                present.add(name)
                pending.append(shutil.copyfile(by_name[name], target / by_name[name].name))


def _imported_libraries(binary):
    if binary.suffix == ".exe" and "site-packages" in binary.parts:  # launchers for other processors
        return []
    headers = run(OBJDUMP, "-p", binary, capture_output=True).stdout.decode("latin-1")
    return [name.lower() for name in re.findall(r"DLL Name: (\S+)", headers)]
