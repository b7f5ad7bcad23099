"""Write docs/diagnostics.md from the catalogue: `python -m tools.list_diagnostics`."""

from pathlib import Path

from marcamc.core.diagnostics import families

PAGE = Path(__file__).resolve().parent.parent / "docs" / "diagnostics.md"
OPENING = """# Diagnostics

Every finding has a code that keeps its meaning. `marcamc explain CODE` prints one.
An error makes the exit status 1, or 2 if nothing could be done. A warning or an `info` leaves it 0.

This page is made from `marcamc/diagnostics/` by `python -m tools.list_diagnostics`.
"""


def page() -> str:
    lines = [OPENING]
    for family in families():
        lines += [
            f"## {family.title}\n",
            "| Code | Severity | Meaning | What to do |",
            "| --- | --- | --- | --- |",
        ]
        for entry in family.entries.values():
            cells = (text.replace("|", r"\|").replace("<", r"\<").replace("$", r"\$") for text in entry[:4])
            lines.append(f"| {' | '.join(cells)} |")
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8", newline="\n")
