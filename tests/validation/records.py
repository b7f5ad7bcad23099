"""A sound archival record, and ways to vary it."""

import string

from hypothesis import strategies as st

import marcamc
from marcamc.cataloguing.field_tables import schema
from marcamc.core.record import make_body
from tests.support import LEADER, record

FIXED = "240311i18891946ohu                 eng d"
AUTHORITY = "00000nz  a2200000n  4500"
AMC = "00000nbc  2200000 a 4500"
_SOUND = (
    "001 r1",
    f"008 {FIXED}",
    "099 ## $aMS 1",
    "100 1# $aQuill, Odalie,$d1871-1946.",
    "245 10 $aQuill papers,$f1889-1946.",
    "300 ## $a4$flinear feet",
    "506 ## $aOpen.",
    "520 ## $aLetters.",
    "524 ## $aQuill papers, Example Historical Society.",
)


def put(text, start, value):
    return text[:start] + value + text[start + len(value) :]


def fixed(start, value, base=FIXED):
    return f"008 {put(base, start, value)}"


def leader(start, value, base=LEADER):
    return f"LDR {put(base, start, value)}"


def varied(*changes):
    """The sound record. A line replaces the fields of its tag, and a bare tag removes them."""
    tags = {line[:3] for line in changes}
    lines = [line for line in _SOUND if line[:3] not in tags] + [line for line in changes if len(line) > 3]
    head = next((line[4:] for line in lines if line.startswith("LDR")), LEADER)
    return record(*sorted([line for line in lines if line[:3] != "LDR"], key=lambda x: x[:3]), leader=head)


def heading(number, *lines):
    return record(f"001 {number}", "008 240311in anznnbabn          |a ana     d", *lines, leader=AUTHORITY)


def found(inputs, profile=None, **options):
    """Each finding as `CODE tag severity`."""
    return [
        f"{d.code} {d.tag} {d.severity}" for d in marcamc.validate(inputs, profile, **options).diagnostics
    ]


# Records of any shape, sound or not, for property tests.
TEXT = st.sampled_from(
    ["", " ", "880-01", "245-01", "1900-1850", "r1", "eng", "\x1e", "\ud800", "²", FIXED]
) | st.text(max_size=8).map(lambda text: text.replace("\x1f", ""))
INDICATORS = st.text("0127 x²", min_size=2, max_size=2)
TAGS = st.sampled_from(sorted(schema("bibliographic").fields)) | st.sampled_from(
    ["001", "008", "245", "773", "880"]
)
PARTS = st.lists(st.tuples(st.sampled_from("abdfguwx246"), TEXT), max_size=4)
FIELDS = st.builds(
    lambda tag, ind, parts, text: (tag, text if tag < "010" else make_body(ind, parts)),
    TAGS,
    INDICATORS,
    PARTS,
    TEXT,
)
LEADERS = st.text(string.ascii_lowercase + " ", min_size=2, max_size=2).map(
    lambda kind: f"00000n{kind} a2200000   4500"
)
