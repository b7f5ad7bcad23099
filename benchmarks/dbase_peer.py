"""The county migration as a plain dbfread and pymarc script: what a user would write without marcamc.

It makes the same fields, but keeps no account of rows and reports nothing.
"""

import re
import sys
from collections import defaultdict
from pathlib import Path

import dbfread
from pymarc import Field, Indicators, MARCWriter, Record, Subfield, XMLWriter

NULLS = {"n/a", "-", "n.d.", "unknown"}
UNITS = {"LF": "linear feet", "CF": "cubic feet", "IT": "items", "VOL": "volumes", "RL": "microfilm reels"}
LANGUAGES = {"English": "eng", "Swedish": "swe", "German": "ger", "Norwegian": "nor", "French": "fre"}
LANGUAGES |= {"Polish": "pol", "Latin": "lat", "Spanish": "spa", "Finnish": "fin", "Italian": "ita"}
ARTICLES = {"eng": ("the ", "an ", "a "), "ger": ("der ", "die ", "das "), "fre": ("le ", "la ", "les ")}
ROLES = {"COR": "correspondent", "COM": "compiler", "PHO": "photographer", "TRL": "translator"}
ROLES |= {"FMO": "former owner", "IVR": "interviewer", "IVE": "interviewee"}
ACCESS = {
    "O": "Open for research.",
    "D": "Permission of the donor required.",
    "C": "Closed.",
    "P": "Use copies only.",
}
NAME_TAGS = {"P": ("00", "1"), "F": ("00", "3"), "C": ("10", "2"), "M": ("11", "2")}
SUBJECT_TAGS = {"T": "650 ", "G": "651 ", "F": "655 ", "P": "6001", "Y": "6003", "C": "6102"}
PLACES = {"Wisconsin", "Wenlock County", "Esker Falls", "Nyhus Mills", "Port Amity"}
FORMS = {"Correspondence", "Maps", "Personal narratives", "Pictorial works"}


class Forgiving(dbfread.FieldParser):
    def parse(self, field, data):
        try:
            value = super().parse(field, data)
        except ValueError:
            return ""
        if isinstance(value, str):
            value = re.sub(r" ?(?:ì\n|\r\n)", " ", value).strip() if field.type == "M" else value.strip()
            return "" if value.lower() in NULLS else value
        return "" if value is None else value


def table(folder, name):
    return dbfread.DBF(folder / f"{name}.DBF", encoding="cp437", parserclass=Forgiving)


def grouped(folder, name):
    groups = defaultdict(list)
    for row in table(folder, name):
        groups[row["COLLNO"].upper()].append(row)
    return groups


def parts(text):
    return [part.strip() for part in text.split(";") if part.strip()]


def name_parts(name):
    found = re.match(r"(.*,) ((?:[bd]\. )?\d{4}(?:-\d{4})?)$", name)
    return [("a", found[1]), ("d", found[2])] if found else [("a", name)]


def years(text):
    found = []
    for year, decade, short in re.findall(r"(\d{4})(s?)(?:-(\d\d)\b)?", text):
        found += [int(year), int(year) + 9 * bool(decade), int(year[:2] + short) if short else int(year)]
    return f"i{min(found)}{9999 if text.endswith('-') else max(found)}" if found else "nuuuuuuuu"


def build(row, key, subjects, links, names, series):
    record = Record(leader="00000npcaa2200000uu 4500")

    def add(tag, indicators, subfields):
        subfields = [Subfield(code, value) for code, value in subfields if value]
        if subfields:
            record.add_field(Field(tag, Indicators(*indicators), subfields))

    dates, bulk = re.match(r"(.*?)[, ]*(\(?bulk.*)?$", row["DATES"]).groups()
    codes = [LANGUAGES[name] for name in parts(row["LANG"])]
    record.add_field(Field("001", data=key), Field("005", data="19900430000000.0"))
    record.add_field(Field("008", data=f"900430{years(dates)}wiu{' ' * 17}{codes[0] if codes else 'und'} d"))
    add("041", "  ", [("a", code) for code in codes if len(codes) > 1])
    kind = row["CRTYPE"].upper()
    if row["CREATOR"]:
        add("1" + NAME_TAGS[kind][0], NAME_TAGS[kind][1] + " ", name_parts(row["CREATOR"]))
    articles = ARTICLES.get(codes[0] if codes else "eng", ())
    skip = next((len(article) for article in articles if row["TITLE"].lower().startswith(article)), 0)
    add("245", f"{int(bool(row['CREATOR']))}{skip}", [("a", row["TITLE"]), ("f", dates), ("g", bulk)])
    if row["EXTENT"]:
        add("300", "  ", [("a", f"{row['EXTENT']:g}"), ("f", UNITS[row["EXTUNIT"].upper()])])
    ordered = sorted(series.get(key, ()), key=lambda child: child["SERNO"])
    add(
        "351",
        "  ",
        [("a", "; ".join(f"{s['SERNO']}. {s['TITLE']}, {s['DATES']}".rstrip(", ") for s in ordered))],
    )
    access = row["RESTRICT"].upper()
    add(
        "506", "0 " if access == "O" else "1 ", [("a", ACCESS.get(access, "Ask the archivist about access."))]
    )
    scope = row["SCOPE"]
    while scope:
        cut = scope.rfind(". ", 0, 9000) + 1 if len(scope) > 9000 else len(scope)
        add("520", "2 ", [("a", scope[:cut])])
        scope = scope[cut:].lstrip()
    add("541", "1 ", [("a", row["DONOR"]), ("d", str(row["ACCDATE"]))])
    add("545", "0 " if kind in ("P", "F") else "1 ", [("a", row["BIOG"])])
    add("546", "  ", [("a", "; ".join(parts(row["LANG"])))])
    for code in dict.fromkeys(
        link["CODE"].upper() for link in sorted(links.get(key, ()), key=lambda x: int(x["SEQ"]))
    ):
        if subject := subjects.get(code):
            heading, *rest = [part.strip() for part in subject["HEADING"].split("--")]
            divisions = [
                ("z" if p in PLACES else "v" if p in FORMS else "y" if re.search(r"\d", p) else "x", p)
                for p in rest
            ]
            tag = SUBJECT_TAGS[subject["TYPE"].upper()]
            add(tag[:3], tag[3] + "4", name_parts(heading) + divisions)
    for name in names.get(key, ()):
        tag, first = NAME_TAGS[name["TYPE"].upper()]
        if name["NAME"]:
            add(
                "7" + tag,
                first + " ",
                name_parts(name["NAME"]) + [("e", ROLES.get(r.upper())) for r in parts(name["ROLE"])],
            )
    add(
        "852",
        "  ",
        [("a", "Wenlock County Historical Society"), *(("c", place) for place in parts(row["LOCATION"]))],
    )
    return record


def main(folder, output):
    subjects = {row["CODE"].upper(): row for row in table(folder, "SUBJECTS")}
    children = [grouped(folder, name) for name in ("COLLSUBJ", "NAMES", "SERIES")]
    writer, seen = (XMLWriter if output.suffix == ".xml" else MARCWriter)(output.open("wb")), set()
    for row in table(folder, "COLLECT"):
        key = row["COLLNO"].upper()
        if row["TITLE"] and key not in seen:
            seen.add(key)
            writer.write(build(row, key, subjects, *children))
    writer.close()


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
