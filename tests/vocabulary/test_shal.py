import pytest
from hypothesis import given
from hypothesis import strategies as st

import marcamc
from tests.support import CROSSWALKS, codes, lines, read_with_pymarc, shared
from tests.vocabulary.helpers import (
    SUBJECTS,
    authority,
    by_heading,
    converted,
    faults,
    masters,
    messages,
    records_of,
    saved,
)

BEANS = "shm Beans\nsa Vegetables\nxx Soybeans\nx Phaseolus\n"


def expanded(text, **options):
    return converted(text, "shal", from_format="shal", **options)


def test_the_papers_examples_give_their_records_and_references(tmp_path):
    report = marcamc.convert(shared("figures/shal-examples.txt"), tmp_path / "out.mrc")
    assert by_heading(read_with_pymarc(tmp_path / "out.mrc")) == {
        "Alfalfa": ["450 ## $aBlue Lucerne"],
        "Alfalfa--abc": [],
        "Alfalfa--mno": [],
        "Alfalfa--xyz": [],
        "Beans": ["450 ## $aPhaseolus", "550 ## $aSoybeans"],
        "Soybeans": ["550 ## $aBeans"],
        "Vegetables": ["550 ## $aBeans"],
    }
    assert (report.read, report.written, faults(report)) == (7, 7, [])
    assert report.tallies["vocabulary"]["headings generated"] == 2


def test_references_generate_the_masters_that_they_name():
    text, _ = expanded(BEANS)
    assert text == f"{BEANS}\nshm Phaseolus\nxr Beans\n\nshm Soybeans\nxx Beans\n\nshm Vegetables\n"


def test_an_xr_master_gives_its_heading_the_tracing():
    assert masters(expanded("shm Phaseolus\nxr Beans\n")[0]) == {
        "Beans": ["x Phaseolus"],
        "Phaseolus": ["xr Beans"],
    }


def test_a_see_reference_to_several_headings_is_one_master_and_one_reference_record():
    text = "shm Sawmills\nx Mills\nshs Flour - Milling\nx Mills\n"
    assert masters(expanded(text)[0])["Mills"] == ["xr Flour - Milling", "xr Sawmills"]
    records, report = records_of(text)
    assert by_heading(records)["Mills"] == ["260 ## $aFlour--Milling$aSawmills"]
    assert [r["008"].data[9] for r in records] == ["a", "b", "a"] and not faults(report)


def test_dollar_stands_for_the_heading_before_up_to_its_last_subdivision():
    text = "shm Hops\nshs $ Prices\nshs$Indexes\nshs Hops - Pests - Control\nSHS\t$ Research\nxx $ Control\n"
    assert list(masters(expanded(text)[0])) == [
        "Hops",
        "Hops - Indexes",
        "Hops - Pests - Control",
        "Hops - Pests - Research",
        "Hops - Prices",
    ]


def test_a_list_runs_over_lines():
    text, report = expanded("shm A\nsa B//C//\nD//\n\n  E\n//F//\n")
    assert masters(text)["A"] == ["sa B", "sa C", "sa D", "sa E", "sa F"] and not faults(report)


def test_a_list_broken_inside_a_heading_is_a_reported_guess():
    text, report = expanded("shm A\nsa B//Farm\nmanagement//C\n")
    assert "sa Farm management" in masters(text)["A"] and faults(report) == [("SHA012", "line 3")]


def test_the_dagger_sets_008_06():
    records, _ = records_of("shm A #\nshm B\nshm C†\nshm D#\n")
    assert [(r["150"]["a"], r["008"].data[6]) for r in records] == [
        ("A", "i"),
        ("B", " "),
        ("C", "i"),
        ("D", "i"),
    ]


def test_notes_stay_after_the_line_that_they_followed():
    source = "shm A\nng Scope, at http://x//y,\nruns over.\nng Second.\n"
    source += "xx Z\nng On Z.\nsa Y\nng See also names of Y.\nsa B\n"
    assert masters(expanded(source, via="between.mrc")[0])["A"] == [
        "ng Scope, at http://x//y, runs over.",
        "ng Second.",
        "sa B",
        "sa Y",
        "ng See also names of Y.",
        "xx Z",
        "ng On Z.",
    ]
    assert "680 ## $aY$iSee also names of Y." in lines(records_of(source)[0][0], "680")


def test_headings_with_the_same_principal_word_collate_in_the_papers_order():
    order = ["Corn", "Corn - Pests", "Corn - Yields", "Corn (Wheat)", "Corn, Sweet", "Corn as food", "Cornea"]
    order += ["Éclairs", "Eggs", "Highway 9", "Highway 66"]
    text, _ = expanded("".join(f"sh {heading}\n" for heading in reversed(order)))
    assert list(masters(text)) == order
    assert [line[:3] for line in text.split("\n\n")[:7]] == ["shm", "shs", "shs", "shq", "shi", "shp", "shm"]


def test_a_code_that_the_form_does_not_show_survives_marc():
    assert expanded("shp Farm management\n", via="between.mrc")[0] == "shp Farm management\n"


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("sa B\nx C\nshm A\n", [("SHA001", "line 1")]),
        ("shm A//B\nshm C\n", [("SHA001", "line 1")]),
        ("shm A\nshm\nsa B\n", [("SHA001", "line 2")]),
        ("shs $ abc\nshm A\n", [("SHA001", "line 1")]),
        (f"shm {'a' * 100}\n", []),
        (f"shm {'a' * 101}\n", [("SHA002", "line 1")]),
        (f"shm {'a' * 60}\nshs $ {'b' * 40}\n", [("SHA002", "line 2")]),
        (f"shm A\nx {'a' * 101}\n", [("SHA002", "line 2")]),
        ("shs A\nshq B\nshi C\nshm D, E\n", [("SHA003", f"line {n}") for n in (1, 2, 3, 4)]),
        ("shm A\nsa B\nshm B\nsa A\n", [("SHA004", "line 2")]),
        ("shm A\nxx B\nshm B\nsa A\n", [("SHA004", "line 4")]),
        ("shm A\nxx B\nshm B\nxx A\n", []),
        ("shm A\nx B\nshm B\n", [("SHA005", "line 2")]),
        ("shm A\nx B\nshm C\nsa B\n", [("SHA005", "line 2")]),
        ("shm A\nx B\nshm B\nxr A\nsa C\n", [("SHA006", "line 4")]),
        ("shm A\nshm a.\n", [("SHA007", "line 2")]),
        ("shm A\nx B\nng Note.\n", [("SHA008", "line 3")]),
        ("shm A\nzz B\n", [("SHA009", "line 2")]),
        ("shm A\nsa B\nC\n", [("SHA009", "line 3")]),
        ("shm A\ndel\n", [("SHA009", "line 2")]),
        ("shm A\nxx A\n", [("SHA010", "line 2")]),
        ("shm A\nxx B #\n", [("SHA011", "line 2")]),
        ("shm A\nsa\n", [("SHA013", "line 2")]),
        ("shm A\x01B\n", [("XWK016", "line 1")]),
    ],
)
def test_validate_gives_one_finding_for_each_fault_at_its_line(tmp_path, text, found):
    assert faults(marcamc.validate(saved(tmp_path / "list.shal", text))) == found


def test_a_see_reference_that_is_a_heading_gets_no_second_master():
    assert masters(expanded("shm A\nx B\nshm B\nsa C\n")[0]) == {"A": ["x B"], "B": ["sa C"], "C": []}


def test_a_rejected_master_is_saved_untouched_and_the_rest_go_on(tmp_path):
    source = saved(tmp_path / "list.shal", "shm A\r\nshm B//C\r\nx D\r\nshm E\r\n")
    report = marcamc.convert(source, tmp_path / "out.mrc", rejects=tmp_path / "rejects")
    assert (report.read, report.written, report.rejected) == (3, 2, 1)
    assert (tmp_path / "rejects").read_bytes() == b"shm B//C\r\nx D\r\n"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_list_reads_the_same_however_it_was_saved(tmp_path, encoding):
    text = "shm Café houses #\nsa Crème brûlée\nx Coffee shops\n"
    (tmp_path / "list.txt").write_bytes((text.replace("\n", "  \r\n") + "\x1a").encode(encoding))
    assert by_heading(marcamc.read(tmp_path / "list.txt")) == by_heading(records_of(text)[0])


def test_what_shal_would_take_for_syntax_comes_back(tmp_path):
    names = ["C#", "$64 question", "Short//long", "AT&#x26;T", "Łódź"]
    records = [authority(n, f"150 ## $a{name.replace('$', '~')}") for n, name in enumerate(names)]
    records[1].pairs = [(tag, body.replace("~", "$")) for tag, body in records[1].pairs]
    marcamc.write(records, tmp_path / "list.shal", output_encoding="cp437")
    assert set(by_heading(marcamc.read(tmp_path / "list.shal", encoding="cp437"))) == set(names)


def test_other_vocabularies_become_shal_with_each_loss_reported(tmp_path):
    records = [
        authority(1, "150 ## $aDogs", "550 ## $wg$aPets", "670 ## $aA book", geographic="i"),
        authority(2, "151 ## $aOhio$vMaps", "360 ## $inames of$aRivers"),
        authority(3, "150 ## $aGone", status="d"),
    ]
    report = marcamc.write(records, tmp_path / "list.shal")
    assert masters((tmp_path / "list.shal").read_text()) == {
        "Dogs #": [],
        "Gone": ["ng Deleted heading: do not use."],
        "Ohio - Maps": ["ng names of Rivers"],
        "Pets": ["sa Dogs"],
    }
    assert {"550 $w", "670", "151 (the kind of heading)", "151 $v (its code)"} < set(
        report.tallies["left out of shal"]
    )
    assert [r.leader[5] for r in marcamc.read(tmp_path / "list.shal")] == ["n", "d", "n", "n"]


def test_an_edited_crosswalk_changes_the_records_and_is_read_backwards(tmp_path):
    text = (CROSSWALKS / "shal.toml").read_text().replace('"680 ## $a', '"667 ## $b')
    own = saved(tmp_path / "own.toml", text.replace('"150 ', '"155 '))
    source = "shm A #\nng Scope.\nsa B - C\nng On it.\n"
    assert lines(records_of(source, crosswalk=own)[0][0], "155", "667")[:2] == [
        "155 ## $aA",
        "667 ## $iScope.",
    ]
    assert expanded(source, via="between.mrc", crosswalk=own)[0] == expanded(source)[0]


def test_the_samples_records_validate_cleanly(tmp_path):
    assert not faults(marcamc.convert(SUBJECTS, tmp_path / "out.xml"))
    assert not faults(marcamc.validate(tmp_path / "out.xml"))


def test_a_real_vocabulary_goes_to_shal_and_back_with_every_reference(tmp_path):
    source = shared("corpus/marc/authority/mrtermer-subjects.xml")
    report = marcamc.convert(source, tmp_path / "list.shal")
    assert (report.written, set(codes(report))) == (1320, {"REV001"})

    def links(records):
        kept = [r for r in records if r["008"].data[9] == "a"]
        return {(r["150"]["a"], f.tag, f["a"]) for r in kept for f in r.get_fields("150", "450", "550")}

    assert links(marcamc.read(tmp_path / "list.shal")) == links(read_with_pymarc(source))
    back = marcamc.validate(tmp_path / "list.shal")
    assert not faults(back)
    assert (back.read, back.tallies["vocabulary"]["reference records for those with several headings"]) == (
        1323,
        3,
    )


def test_a_see_reference_that_must_be_written_as_a_heading_is_reported(tmp_path):
    records = [
        authority(1, "150 ## $aHouses", "450 ## $aHomes", "450 ## $aDwellings"),
        authority(2, "150 ## $aHomes", "260 ## $aHouses", "550 ## $aRooms", kind="c"),
        authority(3, "150 ## $aRooms", "550 ## $aHomes"),
    ]
    report = marcamc.write(records, tmp_path / "list.shal")
    [told] = messages(report, "SHA016")
    assert told.startswith('"Homes" is a see reference to "Houses"')
    assert masters((tmp_path / "list.shal").read_text())["Homes"] == ["xx Rooms"]


def test_workers_give_the_same_records(tmp_path):
    source = saved(tmp_path / "list.shal", "".join(f"shp Term {n}\nxx Term {n + 1}\n" for n in range(3000)))
    reports = [marcamc.convert(source, tmp_path / f"{n}.mrc", jobs=n, date="1990-04-30") for n in (1, 2)]
    assert (tmp_path / "1.mrc").read_bytes() == (tmp_path / "2.mrc").read_bytes()
    assert messages(reports[0], "SHA021") == messages(reports[1], "SHA021") != []


NAMES = ["Ab", "ab", "Ab - C", "Ab - C - D", "Ab (C)", "Ab, C", "Ab in C", "Äb", "B.", "C&#x23;", "9", "Żuk"]
NOTES = ["Plain.", "See also all", "a // b #", "x marks it", "Deleted heading: do not use.", "Ab: $5"]
LINES = st.one_of(
    st.builds(
        "{} {}".format, st.sampled_from(["sa", "xx", "x", "xr"]), st.sampled_from([*NAMES, "$ E", "B//9"])
    ),
    st.sampled_from(NOTES).map("ng {}".format),
    st.sampled_from(["cn 630", "cn 1//2"]),
)
MASTERS = st.builds(
    lambda code, name, dagger, rest: "\n".join([f"{code} {name}{dagger}", *rest, ""]),
    st.sampled_from(["sh", "sh", "shm", "shp", "shs"]),
    st.sampled_from(NAMES),
    st.sampled_from(["", " #"]),
    st.lists(LINES, max_size=4),
)


@given(st.lists(MASTERS, min_size=1, max_size=6).map("".join))
def test_any_list_expands_once_and_for_all_and_the_same_through_marc(source):
    once, _ = expanded(source)
    assert expanded(once)[0] == once
    assert expanded(source, via="between.mrc")[0] == once


@given(
    st.lists(
        st.tuples(st.sampled_from("ABCDE"), st.sampled_from(["sa", "xx", "x"]), st.sampled_from("ABCDE"))
    )
)
def test_expansion_agrees_with_the_papers_rules_applied_one_by_one(typed):
    typed = [(a, code, f"Old {b}" if code == "x" else b) for a, code, b in typed if a != b]
    wanted = {"A": set()}
    for a, code, b in typed:
        two_way = code == "xx" or {(b, "sa", a), (b, "xx", a), (a, "xx", b)} & set(typed)
        wanted.setdefault(a, set()).add(f"{'xx' if two_way else code} {b}")
        wanted.setdefault(b, set()).update([f"xx {a}"] if two_way else [f"xr {a}"] if code == "x" else [])
    text, _ = expanded("shm A\n" + "".join(f"shm {a}\n{code} {b}\n" for a, code, b in typed))
    assert {heading: set(rest) for heading, rest in masters(text).items()} == wanted


@pytest.mark.parametrize(
    ("records", "code", "written"),
    [
        ([authority("1", f"150 ## $a{'Bean' * 26}")], "SHA014", ["Bean" * 26]),
        ([authority("1", "150 ## $aBeans"), authority("2", "150 ## $aBeans")], "SHA015", ["Beans"]),
        ([authority("1", "150 ## $aBeans"), authority("2", "450 ## $aPeas")], "VOC012", ["Beans"]),
    ],
)
def test_what_a_list_cannot_hold_as_it_is_gets_reported(tmp_path, records, code, written):
    report = marcamc.write(records, tmp_path / "list.shal")
    assert code in [found.code for found in report.diagnostics]
    assert list(masters((tmp_path / "list.shal").read_text("utf-8"))) == written
