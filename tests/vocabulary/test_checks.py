import pytest
from hypothesis import given
from hypothesis import strategies as st

import marcamc
from marcamc.vocabulary.loops import loops
from tests.support import read_with_pymarc, shared
from tests.vocabulary.helpers import authority, messages


def found(*records):
    report = marcamc.validate([authority(n, *fields) for n, fields in enumerate(records, 1)])
    return [
        (d.code, d.record) for d in report.diagnostics if d.code.startswith("VOC") and d.severity != "info"
    ]


A, B, C = "150 ## $aA", "150 ## $aB", "150 ## $aC"


@pytest.mark.parametrize(
    ("records", "findings"),
    [
        ([[A, "550 ## $aB"], [B, "550 ## $aa."]], []),
        ([[A, "550 ## $aGone"], [B, "550 ## $wg$aGone"]], [("VOC001", "1")]),
        ([[A, "550 ## $aOld"], [B, "450 ## $aOld"]], [("VOC001", "1")]),
        ([[A, "550 ## $aB"], [B]], [("VOC002", "1")]),
        ([[A, "550 ## $wg$aB"], [B]], []),
        ([[A, "550 ## $wh$aB"], [B]], [("VOC002", "1")]),
        ([[A, "550 ## $wg$aB"], [B, "550 ## $wh$aA"], [C, "550 ## $wg$aB"]], [("VOC002", "3")]),
        ([[A, "550 ## $wg$aB"], [B, "550 ## $aA"]], [("VOC002", "2")]),
        ([[A, "550 ## $wa$aB"], [B]], [("VOC002", "1")]),
        ([[A, "550 ## $wr$iFounder:$aB"], [B]], []),
        ([[A, "450 ## $aB"], [B]], [("VOC003", "1")]),
        ([[A, "450 ## $aB"], ["155 ## $aB"]], []),
        ([[A, "450 ## $aOld"], [B, "450 ## $aOld"]], []),
        ([["150 ## $aCafé", "450 ## $aCafe"], ["150 ## $aMål"], ["150 ## $aMal"]], []),
        ([[A, "550 ## $wg$aB"], [B, "550 ## $wg$aA"]], [("VOC004", "1")]),
        ([[A, "550 ## $wg$aB"], [B, "550 ## $wg$aC"], [C, "550 ## $wg$aA"]], [("VOC004", "1")]),
        ([[A, "550 ## $wg$aB", "550 ## $wg$aC"], [B, "550 ## $wg$aC"], [C]], []),
        ([[A], ["150 ## $aa"], ["151 ## $aA"]], [("VOC005", "2")]),
        ([[A, "550 ## $wg$aA"]], [("VOC006", "1")]),
    ],
)
def test_each_cause_gives_one_finding(records, findings):
    assert found(*records) == findings


def test_a_blind_reference_is_told_why_and_what_is_near():
    records = [
        authority(1, "150 ## $aAir", "550 ## $aSmcke", "550 ## $aFumes", "550 ## $aSoot"),
        authority(2, "150 ## $aSmoke", "450 ## $aFumes"),
        authority(3, "150 ## $aSoot", status="d"),
    ]
    assert [text.partition("but ")[2] for text in messages(marcamc.validate(records), "VOC001")] == [
        'that is a see-from of "Smoke".',
        'there is no such heading. The nearest is "Smoke".',
        "that heading is deleted.",
    ]


def test_two_thesauri_in_one_file_do_not_clash():
    records = [
        authority(1, A, "450 ## $aB", thesaurus="a"),
        authority(2, A, thesaurus="c"),
        authority(3, B, thesaurus="c"),
    ]
    assert not [
        d for d in marcamc.validate(records).diagnostics if d.code.startswith("VOC") and d.severity != "info"
    ]


def test_a_loop_of_any_length_is_found():
    size = 3000
    records = [authority(n, f"150 ## $aT{n}", f"550 ## $wg$aT{(n + 1) % size}") for n in range(size)]
    (message,) = messages(marcamc.validate(records), "VOC004")
    assert "2,990 more" in message


def test_a_real_vocabularys_findings_are_exactly_its_one_way_links():
    source = shared("corpus/marc/authority/mrtermer-subjects.xml")
    links = {(r["150"]["a"], f["a"]) for r in read_with_pymarc(source) for f in r.get_fields("550")}
    told = [
        d.code
        for d in marcamc.validate(source).diagnostics
        if d.code.startswith("VOC") and d.severity != "info"
    ]
    assert told == ["VOC002"] * sum((b, a) not in links for a, b in links)


@given(st.sets(st.tuples(st.integers(0, 7), st.integers(0, 7)).filter(lambda edge: edge[0] != edge[1])))
def test_there_is_one_true_loop_for_each_knot_of_terms(edges):
    above = {a: [b for c, b in sorted(edges) if c == a] for a, _ in sorted(edges)}
    reach = set(edges)
    for _ in range(3):
        reach |= {(a, d) for a, b in reach for c, d in reach if b == c}
    knots = {frozenset(b for b in above if {(a, b), (b, a)} <= reach) for a in above if (a, a) in reach}
    paths = list(loops(above))
    assert all(set(zip(path, path[1:] + path[:1], strict=True)) <= edges for path in paths)
    assert (
        len(paths) == len(knots) and {knot for knot in knots for path in paths if set(path) <= knot} == knots
    )


def test_a_hierarchy_stored_at_one_end_is_counted_in_one_line_of_information():
    fields = [A, "550 ## $wg$aC"], [B, "550 ## $wg$aC"], [C]
    report = marcamc.validate([authority(n, *own) for n, own in enumerate(fields, 1)])
    (finding,) = report.diagnostics
    assert (finding.code, finding.severity, finding.record) == ("VOC007", "info", "1")
    assert "has 2 of them" in finding.message
