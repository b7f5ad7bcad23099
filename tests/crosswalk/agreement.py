"""Hold the compiled cleaning of cells to the Python code. The tests and the fuzzer share this."""

from unittest import mock

from marcamc.crosswalk import scope

NULLS = frozenset(["n/a", "-", "ss", ""])


def check_cells(cells):
    """Compare the two paths on a row, and tell whether the compiled one took it."""
    cleaned = scope.compiled.clean(cells, NULLS, 3)
    if cleaned is None:
        return False
    table = scope.Scope(scope.Shape("T", []), NULLS)
    row = scope.RowContext(table, 1)
    with mock.patch.object(scope, "compiled", None):
        assert cleaned == table.clean(cells, row), cells
    assert not row.findings, cells
    return True
