"""Run Windows programs under Wine. Every work-around for Wine 8 is in this module."""

import os
import re
import subprocess
import sys
from contextlib import contextmanager

from tools.windows.runtime import FILES, GCC, run

# No .NET, browser engine or desktop menus. Without WMI, which aborts, `platform` asks in its older way.
# Without the mount manager, which is asked about every file that is opened, files open several times as fast.
_DISABLED = "mscoree,mshtml,winemenubuilder.exe,wbemprox,mountmgr.sys,winebus.sys="


def windows_path(path):
    return "Z:" + str(path.absolute()).replace("/", "\\")


def adapt_python(folder):
    """Make the Python in `folder` copy files without CopyFile2, which aborts under Wine 8. Tests use it."""
    site = folder / "Lib" / "site-packages"
    (site / "sitecustomize.py").write_text("import _winapi\n\ndel _winapi.CopyFile2\n", "ascii")


class Wine:
    """A Windows 10 of its own in the folder `prefix`. In a `with`, its server stays up between programs."""

    def __init__(self, prefix):
        self.prefix = prefix
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
        self.environment = inherited | {
            "WINEPREFIX": str(prefix),
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": _DISABLED,
            "LC_ALL": "C.UTF-8",
            "DISPLAY": "",
        }

    def __enter__(self):
        self.prefix.mkdir(parents=True, exist_ok=True)
        self._stop()  # an interrupted run may have left its server
        self.quietly("wineserver", "--persistent")
        # Wine's services start with the first program and inherit its pipes, so that program has none.
        self.quietly("wineboot")
        library = self.prefix / "drive_c" / "windows" / "system32" / "bcryptprimitives.dll"
        if not library.exists():
            self.quietly("wine", "winecfg", "-v", "win10")
            run(GCC, "-shared", FILES / "bcryptprimitives.c", "-o", library)
        return self

    def __exit__(self, *_):
        self._stop()

    def _stop(self):
        """Stop the server of this prefix, and with it every program that is still running there."""
        subprocess.run(["wineserver", "--kill"], env=self.environment, check=False)
        subprocess.run(["wineserver", "--wait"], env=self.environment, check=False)

    def quietly(self, *command, **variables):
        """Run a command with no pipes, since a program that it leaves running would hold them open."""
        nothing = subprocess.DEVNULL
        run(*command, env=self.environment | variables, stdin=nothing, stdout=nothing, stderr=nothing)

    def set_browser(self, program):
        """Have Windows open web addresses with this program of Linux."""
        key = r"HKCU\Software\Wine\WineBrowser"
        self.quietly("wine", "reg", "add", key, "/v", "Browsers", "/d", program, "/f")

    def programs(self):
        """The file names of the running programs."""
        return set(re.findall(r"'(\S+\.exe)'", self.output("winedbg", "--command", "info proc")))

    @contextmanager
    def start(self, *command, cwd=None, **variables):
        """Start a program, with all its output on one pipe. Python does not start on a plain file here."""
        with subprocess.Popen(
            ["wine", *map(str, command)],
            cwd=cwd,
            env=self.environment | variables,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        ) as process:
            process.stdin.close()
            yield process

    def output(self, *command, status=0, **options):
        """Run a program that must end with this exit status, and give what it printed."""
        with self.start(*command, **options) as process:
            printed = process.stdout.read().decode("utf-8", "replace").replace("\r\n", "\n")
        if process.returncode != status:
            raise SystemExit(f"{command} ended with status {process.returncode}:\n{printed}")
        return printed

    def stream(self, *command, **options):
        """Run a program, print its output as it comes, and give its exit status."""
        with self.start(*command, **options) as process:
            while chunk := process.stdout.read1():
                sys.stdout.buffer.write(chunk.replace(b"\r\n", b"\n"))
                sys.stdout.buffer.flush()
        return process.returncode
