"""Compile every `.pyx` file of the two packages. pip runs this as a hatchling build hook.

After a change to a `.pyx` or `.pxi` file, rebuild in the checkout with:

python -m tools.build_compiled
"""

import runpy
import sys
import tempfile
from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

ROOT = Path(__file__).resolve().parent.parent
PACKAGES = "marcamc", "dbase_bridge"
# An index that is out of bounds, or negative, raises IndexError.
DIRECTIVES = {"language_level": 3, "boundscheck": True, "wraparound": False, "auto_pickle": False}
# gcc would stop inlining early, because Cython's C is long. Other compilers do well without this.
FLAGS = ["-g0", "--param=inline-unit-growth=200"] if sys.platform == "linux" else []

_loader = runpy.run_path(str(ROOT / "dbase_bridge" / "compiled.py"))  # the packages are not installed yet


def sources():
    return [source for package in PACKAGES for source in sorted((ROOT / package).rglob("*.pyx"))]


def module_name(source):
    return ".".join(source.relative_to(ROOT).with_suffix("").parts)


def translate(source, folder):
    """Translate a `.pyx` file to C in `folder`, and give the C file."""
    from Cython.Compiler.Main import compile as run_cython

    target = Path(folder, f"{module_name(source)}.c")
    result = run_cython(
        str(source),
        full_module_name=module_name(source),
        output_file=str(target),
        compiler_directives=DIRECTIVES,
    )
    if result.num_errors:
        raise RuntimeError(f"Cython refused {source}")
    return target


def build(source, destination):
    """Compile a `.pyx` file to its place under `destination`. Give the module's file and its stamp's."""
    from setuptools import Distribution, Extension

    name = module_name(source)
    with tempfile.TemporaryDirectory() as scratch:
        extension = Extension(name, [str(translate(source, scratch))], extra_compile_args=FLAGS)
        command = Distribution({"ext_modules": [extension]}).get_command_obj("build_ext")
        command.build_lib, command.build_temp, command.force = str(destination), scratch, True
        command.ensure_finalized()
        command.run()
    module = Path(command.get_ext_fullpath(name))
    stamp = module.with_name(f"{source.stem}.stamp")
    stamp.write_text(_loader["source_hash"](source), "ascii")
    return [module, stamp]


class CompileHook(BuildHookInterface):
    """Adds the compiled modules to a wheel, or to the checkout for `pip install -e`. It never fails."""

    def initialize(self, version, build_data):
        self._scratch = tempfile.TemporaryDirectory()
        if _loader["is_turned_off"]():
            return
        destination = ROOT if version == "editable" else Path(self._scratch.name)
        try:
            files = [file for source in sources() for file in build(source, destination)]
        except (Exception, SystemExit) as error:  # each compiler is missing in its own way
            self.app.display_warning(f"marcamc will run as pure Python, since it did not compile: {error}")
            return
        if version != "editable":
            build_data["pure_python"], build_data["infer_tag"] = False, True
            for file in files:
                build_data["force_include"][str(file)] = file.relative_to(destination).as_posix()

    def finalize(self, version, build_data, artifact_path):
        self._scratch.cleanup()


if __name__ == "__main__":
    for each in sources():
        print(build(each, ROOT)[0].relative_to(ROOT), file=sys.stderr)
