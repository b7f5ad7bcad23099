"""List what the installed marcamc offers. At a release: `python -m tests.released.surface > COMMIT.json`."""

import inspect
import json
import tempfile
from importlib import import_module
from pathlib import Path

import typer
from typer.testing import CliRunner

import marcamc
from marcamc.cli.app import build

PACKAGES = ("marcamc", "dbase_bridge")
# The other modules that the manual names.
MODULES = (
    "marcamc.record",
    "marcamc.formats.base",
    "dbase_bridge.codepages",
    "dbase_bridge.guessing",
    "dbase_bridge.plausibility",
    "dbase_bridge.programs",
    "dbase_bridge.relations",
)


def parameters(function):
    """The names of a function's parameters, with `=` after one that has a default and `*` for a keyword."""
    names = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind not in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL):
            keyword = "*" if parameter.kind is parameter.KEYWORD_ONLY else ""
            default = "" if parameter.default is parameter.empty else "="
            names.append(keyword + parameter.name + default)
    return names


def public(names):
    return sorted(name for name in names if not name.startswith("_"))


def python_names():
    """Each public function's and method's parameters, and None for any other name."""
    found = {}
    for name in (*PACKAGES, *MODULES):
        module = import_module(name)
        own = [key for key in public(vars(module)) if getattr(getattr(module, key), "__module__", "") == name]
        for key in getattr(module, "__all__", own):
            value = getattr(module, key)
            found[f"{name}:{key}"] = parameters(value) if inspect.isfunction(value) else None
            for attribute in public(vars(value)) if inspect.isclass(value) else ():
                member = getattr(value, attribute)
                found[f"{name}:{key}.{attribute}"] = (
                    parameters(member) if inspect.isfunction(member) else None
                )
    return found


def flags():
    commands = typer.main.get_command(build()).commands
    return {
        name: sorted(o for p in command.params for o in p.opts if o[0] == "-")
        for name, command in commands.items()
    }


def report_keys():
    with tempfile.TemporaryDirectory() as folder:
        saved = Path(folder, "report.json")
        report = marcamc.convert(
            "samples/county-archive", Path(folder, "out.mrc"), crosswalk="county-archive", report=saved
        )
        data = json.loads(saved.read_text("utf-8"))
    return {
        "attributes": public(dir(report)),
        "options": public(vars(report.options)),
        "report": sorted(data),
        "tables": sorted({key for table in data["tables"].values() for key in table}),
        **{part: sorted(data[part][0]) for part in ("files", "summary", "diagnostics")},
    }


def first_words(*arguments):
    return [line.split()[0] for line in CliRunner().invoke(build(), arguments).output.splitlines()]


def surface():
    return {
        "python": python_names(),
        "flags": flags(),
        "keys": report_keys(),
        "formats": first_words("formats")[1:],
        "codes": first_words("explain"),
    }


if __name__ == "__main__":
    parts = [f"{json.dumps(name)}: {json.dumps(part)}" for name, part in surface().items()]
    print("{\n" + ",\n".join(parts).replace('], "', '],\n"').replace('null, "', 'null,\n"') + "\n}")
