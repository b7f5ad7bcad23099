"""The share of real name headings whose kind is told from the plain string alone.

A hash of each heading's first word puts it in the tuning half or the held-out half, so that a body and
its units are on one side. `--misses` lists the wrong answers of the tuning half; the other's are never shown.
"""

import re
import sys
import warnings
from contextlib import suppress
from zlib import crc32

from lxml import etree

import marcamc
from benchmarks.harness import SHARED, print_table
from marcamc.cataloguing.filing import fold
from marcamc.cataloguing.name_kinds import judge_name

NAME_SUBFIELDS = {"00": "abcdq", "10": "abcdn", "11": "acdenq"}


def marc_headings():
    warnings.simplefilter("ignore")  # some of the files are damaged
    for path in sorted((SHARED / "corpus" / "marc").glob("*/*")):
        with suppress(marcamc.MarcamcError):
            for record in marcamc.read(path):
                for field in record.fields:
                    codes = NAME_SUBFIELDS.get(field.tag[1:])
                    if field.tag[0] in "167" and codes and (field.tag[1:], field.indicator1) != ("00", "3"):
                        text = " ".join(field.get_subfields(*codes))
                        yield text, "person" if field.tag[1:] == "00" else "body"


def ead_headings():
    parser = etree.XMLParser(recover=True, resolve_entities=False)
    for path in sorted((SHARED / "corpus" / "ead").glob("*.xml")):
        for element in etree.parse(path, parser).iter("{*}persname", "{*}corpname"):
            if etree.QName(element.getparent()).localname in ("origination", "controlaccess"):
                text = " ".join(element.itertext()).partition("--")[0]
                yield text, "person" if element.tag.endswith("persname") else "body"


def headings():
    """Return the distinct headings in the Latin script, each with its kind. Families are left out."""
    found = {}
    for text, kind in (*marc_headings(), *ead_headings()):
        text = " ".join(text.split()).rstrip(",;: ")
        if re.search("[a-z]{2}", fold(text)) and not re.search(r"\bfamily\W*$", fold(text)):
            found.setdefault(fold(text).rstrip("."), (text, kind))
    return list(found.values())


def is_held_out(text):
    return crc32(re.search("[a-z]+", fold(text))[0].encode()) % 2 == 1


def direct_order(text, kind):
    """Write a heading as in a spreadsheet: no closing stop, and a person's forenames first, without dates."""
    text = re.sub(r"(?<=[\w)]{3})\.$", "", text)
    if kind == "body":
        return text
    parts = [part.strip() for part in re.sub(r"\(.*?\)", "", text).split(",") if not re.search(r"\d", part)]
    parts = [re.sub(r"(?<=[^\s.]{4})\.$", "", part) for part in parts]
    if len(parts) > 1 and re.search(r"\b(?:of|the) ", parts[1]):
        return " ".join(parts[:2])  # a forename and an epithet are in direct order already
    return " ".join(reversed(parts[:2])).strip() or text


FORMS = {
    "As catalogued": lambda text, kind: text,
    "Direct order": direct_order,
    "As catalogued, capitals": lambda text, kind: text.upper(),
    "Direct order, capitals": lambda text, kind: direct_order(text, kind).upper(),
}


def is_right(text, kind):
    return (judge_name(text).kind in ("body", "meeting")) == (kind == "body")


def scores(cases, form):
    """Return the share of bodies, and of persons, that are told right."""
    shares = []
    for wanted in ("body", "person"):
        answers = [is_right(form(text, kind), kind) for text, kind in cases if kind == wanted]
        shares.append(sum(answers) / len(answers))
    return shares


def main():
    cases = headings()
    halves = {"Tuning": [case for case in cases if not is_held_out(case[0])]}
    if "--misses" in sys.argv:
        for text, kind in halves["Tuning"]:
            forms = [form(text, kind) for form in FORMS.values()]
            if wrong := [written for written in forms if not is_right(written, kind)]:
                print(kind, wrong[0], sep="\t")
    else:
        halves["Held out"] = [case for case in cases if is_held_out(case[0])]
    rows = []
    for half, members in halves.items():
        bodies = sum(kind == "body" for _, kind in members)
        label = f"{half}: {bodies:,} bodies, {len(members) - bodies:,} persons"
        for name, form in FORMS.items():
            rows.append([label, name, *(f"{share:.1%}" for share in scores(members, form))])
    print_table(["Half", "Form", "Bodies", "Persons"], rows)


if __name__ == "__main__":
    main()
