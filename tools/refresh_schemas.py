"""Compile the tables in `schemas/` from the Library of Congress's lists.

    python tools/refresh_schemas.py FOLDER --bibliographic 2021-01-13 --authority 2017-12 --codes 2024-05-12

`schemas/README.md` says what the folder must hold. Each option gives the date of those lists, and
only the tables whose date is given are compiled.
"""

import argparse
import csv
import json
import re
from pathlib import Path

SCHEMAS = Path(__file__).resolve().parent.parent / "schemas"
FIELD_LISTS = {"bibliographic": "ecbdlist.txt", "authority": "ecadlist.txt"}
CODE_LISTS = {
    "countries": "Countries",
    "geographic-areas": "Geographic Areas",
    "languages": "Languages",
    "relators": "Relators",
}

FIELD = re.compile(r"(\d{3}) - (.*)")
LAYOUT = re.compile(r"(00[678])--(.*)")
POSITION = re.compile(r"(\d\d(?:-\d\d)?) - (.*)")
INDICATOR = re.compile(r"(First|Second)\b.*")
SUBFIELD = re.compile(r"\$(\w(?:-\w)?) +- (.*)")
CODE = re.compile(r"(\S{1,7}) +- (.*)")
MARKS = re.compile(r"\s*(?:\((?:N?R|(?:[A-Z]{2}[ ,]*)+)\)|\[(?:OBSOLETE|LOCAL|USMARC|CAN/MARC)[^\]]*\])")


def plain_name(text):
    """A name without the list's marks, and not in capitals."""
    name = MARKS.sub("", text).strip(" -")
    if not name[:4].isupper():
        return name
    name = name.capitalize().replace("ibrary of congress", "ibrary of Congress")
    return re.sub(r"(?i)\b(?:marc|aacr|issn|coden|gpo|lc)\b", lambda word: word[0].upper(), name)


def add_code(codes, code, text):
    """Note a code as the tables write it. One that was retired and later reused counts as current."""
    written = ("-" if "[OBSOLETE" in text else "") + code + ("+" if "(R)" in text else "")
    if codes.get(code, "-").startswith("-"):
        codes[code] = written


def read_fields(lines):
    fields, field, part = {}, None, None
    for raw in lines:
        line = raw.strip()
        if (match := FIELD.fullmatch(line)) and (not raw.startswith(" ") or match[2].isupper()):
            tag, text = match.groups()
            field, part = {"name": plain_name(text), "repeatable": "(NR)" not in text}, None
            if "[OBSOLETE" in text:
                field["obsolete"] = True
            if tag not in fields or fields[tag].get("obsolete"):
                fields[tag] = field
        elif field is None or line.startswith("--"):
            field = None
        elif match := SUBFIELD.fullmatch(line):
            part = None
            add_code(field.setdefault("subfields", {}), *match.groups())
        elif match := INDICATOR.fullmatch(line):
            part = match[1].lower()
        elif part and (match := re.fullmatch(r"([#\d]|\d-\d) +- (.*)", line)):
            add_code(field.setdefault(part, {}), *match.groups())
    return fields


def read_positions(lines):
    """The coded positions of the leader, of each kind of 007 and of each kind of 008."""
    layouts, layout, position, retired = {}, None, None, ""
    for raw in lines:
        line = raw.strip()
        if line == "LEADER":
            layout = layouts.setdefault("LDR", {})
        elif match := LAYOUT.fullmatch(line):
            # 006 repeats 008/18-34, so it needs no table of its own.
            layout = None if match[1] == "006" else layouts.setdefault(f"{match[1]} {match[2].lower()}", {})
        elif line.startswith("008 - "):
            layout = layouts.setdefault("008 all materials", {})
        elif re.match(r"DIRECTORY|--\w|009 - ", line):
            layout = None
        elif layout is None:
            position = None
        elif match := POSITION.fullmatch(line):
            retired = "[OBSOLETE]" if "[OBSOLETE" in match[2] else ""
            position = layout.setdefault(match[1], {"name": plain_name(match[2]), "codes": {}})
            if match[2].startswith("Undefined"):
                position["codes"] |= {"#": "#", "|": "|"}
        elif position is not None and (match := CODE.fullmatch(line)):
            add_code(position["codes"], match[1], match[2] + retired)
    return {_layout_name(name, layout): _checkable(layout) for name, layout in layouts.items()}


def _layout_name(name, layout):
    """An 007 goes by its category code."""
    return f"007 {next(iter(layout['00']['codes']))}" if name.startswith("007") else name


def _checkable(layout):
    """The layout with no codes for the positions that hold a number or a date."""
    for position in layout.values():
        if any(re.search(r"\d-\d|^-", code) for code in position["codes"]):
            position["codes"] = {}
    return layout


def as_toml(table):
    """An inline table. Codes become one string."""
    values = {key: " ".join(v.values()) if isinstance(v, dict) else v for key, v in table.items() if v != {}}
    return "{ " + ", ".join(f"{k} = {json.dumps(v, ensure_ascii=False)}" for k, v in values.items()) + " }"


def compile_format(kind, folder, date):
    lines = (folder / FIELD_LISTS[kind]).read_text("utf-8").splitlines()
    text = [
        f"# MARC 21 {kind} format, compiled by tools/refresh_schemas.py. Amend it in {kind}-updates.toml.",
        f"# Source: the Library of Congress's field list {FIELD_LISTS[kind]} (public domain), as of {date}.",
        "\n[fields]",
        *[f"{tag} = {as_toml(field)}" for tag, field in sorted(read_fields(lines).items())],
    ]
    for name, layout in read_positions(lines).items():
        text.append(f'\n[positions."{name}"]')
        text += [f"{place} = {as_toml(position)}" for place, position in layout.items()]
    return text


def compile_codes(name, folder, date):
    with (folder / f"{name}.tsv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))
    return [
        f"# MARC Code List for {CODE_LISTS[name]}, Library of Congress (public domain), as of {date}.",
        "# A line is a code and its name. A minus sign marks an obsolete code.",
        *[f"{'-' if row['status'] == 'obsolete' else ''}{row['code']} {row['name']}" for row in rows],
    ]


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--into", type=Path, default=SCHEMAS)
    for name in (*FIELD_LISTS, "codes"):
        parser.add_argument(f"--{name}", metavar="DATE")
    given = parser.parse_args(arguments)
    files = {
        f"{kind}.toml": compile_format(kind, given.folder, date)
        for kind in FIELD_LISTS
        if (date := getattr(given, kind))
    }
    if given.codes:
        files |= {f"codes/{name}.txt": compile_codes(name, given.folder, given.codes) for name in CODE_LISTS}
    if not files:
        parser.error("give the date of at least one list")
    for name, lines in files.items():
        path = given.into / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("\n".join(lines) + "\n", "utf-8", newline="\n")
        print(path)


if __name__ == "__main__":
    main()
