"""Hold the compiled screen to the findings of the Python code. The tests and the fuzzer share this."""

from functools import cache
from unittest import mock

from marcamc.commands.validate import profile, screening
from marcamc.commands.validate.checker import Checker
from marcamc.core.diagnostics import Log
from marcamc.core.record import Record, join


@cache
def _checker():
    return Checker(profile.load(None))


def _results(leader, pairs):
    log = Log()
    summary = _checker()(Record(leader, pairs), log)
    *outline, _ = screening.outline(Record(leader, pairs), *join(pairs), frozenset())
    return outline, summary, [(found, vars(found)) for found in log.entries], log.tallies


def check_screen(leader, pairs):
    """Compare the two paths on a record, and tell whether the screen took it."""
    if screening.compiled.screen(*join(pairs), frozenset()) is None:
        return False
    with mock.patch.object(screening, "compiled", None):
        expected = _results(leader, pairs)
    assert _results(leader, pairs) == expected, (leader, pairs)
    return True
