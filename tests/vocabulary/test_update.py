import tempfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import marcamc
from marcamc import update
from tests.support import SAMPLES, codes, lines, record, run
from tests.vocabulary.helpers import SUBJECTS, THESAURUS, authority, by_heading, faults, masters, saved

LIST = """shm Beans #
ng Scope.
sa Vegetables
ng On vegetables.
xx Soybeans
x Phaseolus//Pulses
cn 635
shs Beans - Prices
shm Peas
sa Beans - Prices
x Pulses
shm Crops
sa Beans
"""


def updated(folder, master, changes, name="new.shal", **options):
    def file(stem, content):
        if isinstance(content, Path):
            return content
        return saved(folder / f"{stem}.{'shal' if isinstance(content, str) else 'mrc'}", content)

    result = update(file("old", master), file("changes", changes), folder / name, **options)
    return folder / name, result.report, [(change.action, change.number) for change in result.changes]


def new_list(folder, changes):
    path, report, listed = updated(folder, LIST, changes)
    assert not faults(marcamc.validate(path))
    return masters(path.read_text()), report, listed


def test_an_added_heading_gets_its_reciprocals_and_generated_targets(tmp_path):
    new, report, listed = new_list(tmp_path, "shm Lentils #\nng Scope.\nxx Peas\nsa Soups\nx Lens\ncn 635\n")
    assert new["Lentils #"] == ["ng Scope.", "sa Soups", "xx Peas", "x Lens", "cn 635"]
    assert "xx Lentils" in new["Peas"] and new["Soups"] == [] and new["Lens"] == ["xr Lentils"]
    assert listed == [("added", "Lentils"), ("revised", "Peas"), ("added", "Soups")]
    assert (report.read, report.written, faults(report)) == (9, 9, [])


def test_a_renamed_heading_takes_its_references_subdivisions_and_notes_along(tmp_path):
    new, _, _ = new_list(tmp_path, "shm Beans\nrn Legumes\nshm Vegetables\nrn Greens\n")
    assert new["Legumes #"][:4] == ["ng Scope.", "sa Greens", "ng On vegetables.", "xx Soybeans"]
    assert (new["Beans"], new["Phaseolus"], new["Pulses"]) == (["xr Legumes"],) * 2 + (
        ["xr Legumes", "xr Peas"],
    )
    assert (new["Crops"], new["Soybeans"]) == (["sa Legumes"], ["xx Legumes"])
    assert new["Peas"][0] == "sa Legumes - Prices" and "Beans - Prices" not in new


def test_a_heading_can_change_places_with_its_see_from(tmp_path):
    new, _, _ = new_list(tmp_path, "shm Beans\nrn Phaseolus\n")
    assert new["Beans"] == ["xr Phaseolus"] and "x Phaseolus" not in new["Phaseolus #"]


def test_a_deleted_heading_leaves_no_reference_behind(tmp_path):
    new, _, listed = new_list(tmp_path, "shm Beans\ndel\n")
    assert (new["Crops"], new["Soybeans"], new["Pulses"]) == ([], [], ["xr Peas"])
    assert not {"Beans", "Beans #", "Phaseolus"} & set(new) and listed[0] == ("deleted", "Beans")


def test_a_deleted_heading_that_becomes_a_see_from_is_merged(tmp_path):
    new, _, _ = new_list(tmp_path, "shm Peas\nx Beans\nshm Beans\ndel\n")
    assert (new["Crops"], new["Soybeans"], new["Phaseolus"]) == (["sa Peas"], ["xx Peas"], ["xr Peas"])
    assert "sa Vegetables" in new["Peas"]


def test_single_lines_are_deleted_at_both_ends(tmp_path):
    changes = "shm Beans\ndel sa Vegetables\ndel xx Soybeans\ndel x Phaseolus//Pulses\ndel #\ndel cn 635\n"
    new, _, _ = new_list(tmp_path, changes)
    assert (new["Beans"], new["Soybeans"], new["Pulses"]) == (
        ["ng Scope.", "ng On vegetables."],
        [],
        ["xr Peas"],
    )
    assert new_list(tmp_path, "shm Beans\ndel ng\nng New.\n")[0]["Beans #"][:2] == [
        "ng New.",
        "sa Vegetables",
    ]


def test_a_see_from_that_becomes_a_heading_is_not_told_at_another_changes_line(tmp_path):
    new, report, _ = new_list(tmp_path, "shm Lentils\nshm Phaseolus\n")
    assert (new["Phaseolus"], faults(report)) == ([], [("VOC044", None)])


def test_a_reference_may_use_a_name_that_a_later_change_gives(tmp_path):
    new, _, _ = new_list(tmp_path, "shm Lentils\nxx Greens//Phaseolus\nshm Vegetables\nrn Greens\n")
    assert new["Lentils"] == ["xx Beans", "xx Greens"]


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ("shm Gone\ndel\n", "VOC040"),
        ("shm Gone\nrn New\n", "VOC040"),
        ("shm Beans\nrn New\ndel x Gone\n", "VOC040"),
        ("shm Beans\nrn Peas\nsa New\n", "VOC041"),
        ("shm Beans\nrn\n", "VOC042"),
        ("shm Beans\ndel Peas\n", "VOC042"),
        ("shm Beans\ndel\nx Old\n", "VOC042"),
        (f"shm Beans\nrn {'a' * 101}\n", "SHA002"),
        ("shm A//B\n", "SHA001"),
    ],
)
def test_a_refused_change_is_saved_and_leaves_the_master_as_it_was(tmp_path, changes, code):
    path, report, listed = updated(tmp_path, LIST, changes, rejects=tmp_path / "rejects")
    marcamc.convert(tmp_path / "old.shal", tmp_path / "same.shal")
    assert path.read_text() == (tmp_path / "same.shal").read_text()
    assert (faults(report), report.rejected, listed[0][0]) == ([(code, "line 1")], 1, "refused")
    assert (tmp_path / "rejects").read_text() == changes


def test_an_added_heading_keeps_its_code_and_an_unreadable_master_record_is_an_error(tmp_path):
    path, report, _ = updated(tmp_path, "shm A\nshm B//C\n", "shp Farm management\n")
    assert path.read_text() == "shm A\n\nshp Farm management\n"
    assert codes(report, "error") == ["SHA001", "UPD010"]


def animals():
    return [
        authority(1, "003 X", "150 ## $aPets", "550 ## $wh$aDogs$0(X)2", "670 ## $aA book"),
        authority(2, "003 X", "150 ## $aDogs", "550 ## $wg$aPets$0(X)1", "550 ## $aWolves$0(X)3"),
        authority(3, "003 X", "150 ## $aWolves", "550 ## $aDogs$0(X)2", "680 ## $iTame ones go under$aDogs."),
    ]


def test_marc_changes_go_by_001_and_leader(tmp_path):
    changes = [
        authority(4, "003 X", "150 ## $aCats", "550 ## $wg$aPets"),
        authority(2, "003 X", "150 ## $aHounds", "550 ## $wg$aPets$0(X)1", status="c"),
    ]
    path, report, _ = updated(tmp_path, animals(), changes, "new.xml")
    assert by_heading(marcamc.read(path)) == {
        "Pets": ["550 ## $wh$aHounds$0(X)2", "550 ## $wh$aCats$0(X)4"],
        "Hounds": ["450 ## $aDogs", "550 ## $wg$aPets$0(X)1"],
        "Wolves": ["680 ## $iTame ones go under$aHounds."],
        "Cats": ["550 ## $wg$aPets"],
    }
    pets = next(marcamc.read(path))
    assert (pets.leader[5], lines(pets, "670"), faults(report)) == ("c", ["670 ## $aA book"], [])


def test_a_marc_deletion_needs_only_its_number(tmp_path):
    path, report, _ = updated(tmp_path, animals(), [authority(2, status="d")], "new.xml")
    assert by_heading(marcamc.read(path)) == {"Pets": [], "Wolves": ["680 ## $iTame ones go under$aDogs."]}
    assert codes(report) == ["VOC045"]


@pytest.mark.parametrize(
    ("change", "code"),
    [
        (authority(9, "150 ## $aDogs"), "VOC041"),
        (authority(2, "150 ## $aCats"), "VOC041"),
        (authority(2, "150 ## $aPets", status="c"), "VOC041"),
        (authority(9, "150 ## $aCats", status="c"), "VOC040"),
        (authority(9, status="d"), "VOC040"),
    ],
)
def test_a_marc_change_that_does_not_fit_is_refused(tmp_path, change, code):
    path, report, _ = updated(tmp_path, animals(), [change], "new.mrc", rejects=tmp_path / "rejects")
    assert (codes(report), report.rejected) == ([code], 1)
    assert path.read_bytes() == (tmp_path / "old.mrc").read_bytes()
    assert (tmp_path / "rejects").read_bytes() == (tmp_path / "changes.mrc").read_bytes()


def test_a_vocabulary_that_stores_only_broader_links_gets_no_narrower_ones(tmp_path):
    master = [authority(1, "150 ## $aPets"), authority(2, "150 ## $aDogs", "550 ## $wg$aPets")]
    path, _, _ = updated(tmp_path, master, [authority(3, "150 ## $aCats", "550 ## $wg$aPets")], "new.xml")
    assert by_heading(marcamc.read(path))["Pets"] == []


def test_the_thesaurus_is_updated_in_its_own_form(tmp_path):
    changes = "sh MASS TRANSPORTATION\nrn PUBLIC TRANSPORT\nsh RENTAL\nrn LEASED\n"
    changes += "sh PARKS\ndel\nsh TRAMS\nsa BUSES\n"
    path, report, _ = updated(tmp_path, THESAURUS, changes, "new.txt")
    text = path.read_text()
    assert (
        "B *TRANSIT\n    USE *PUBLIC TRANSPORT\n" in text
        and "B *BUSES\n    U PUBLIC TRANSPORT\n    R TRAMS\n" in text
    )
    assert "    M LEASED\n" in text and "S RENTAL\n    USE LEASED\n" in text and "PARKS" not in text
    assert not faults(report) and not faults(marcamc.validate(path))


def test_a_catalogue_and_a_vocabulary_do_not_update_each_other(tmp_path):
    books = [record("001 1", "245 10 $aA")]
    with pytest.raises(marcamc.MarcamcError, match=r"changes\.mrc.*is a catalogue .* MASTER is a vocabulary"):
        updated(tmp_path, LIST, books)
    with pytest.raises(
        marcamc.MarcamcError, match=r"changes\.shal.*is a vocabulary .* MASTER is a catalogue"
    ):
        updated(tmp_path, books, LIST, "new.mrc")


def test_the_command_lists_what_changed(tmp_path):
    done = run("update", SUBJECTS, SAMPLES / "shal" / "changes.shal", "-o", tmp_path / "new.shal")
    assert done.returncode == 0 and "Workhouses  renamed from Poorhouses" in done.stdout


NAMES = st.sampled_from(
    ["Beans", "Peas", "Crops", "Soybeans", "Vegetables", "Pulses", "Beans - Prices", "New", "Next"]
)
LINES = st.one_of(
    st.just("del"),
    st.builds("{} {}".format, st.sampled_from(["rn", "sa", "xx", "x", "xr", "del x", "del sa"]), NAMES),
)


@given(st.lists(st.tuples(NAMES, st.lists(LINES, max_size=2)), min_size=1, max_size=5))
def test_no_coded_changes_leave_a_reference_broken(changes):
    text = "".join("\n".join([f"sh {name}", *rest, ""]) for name, rest in changes)
    with tempfile.TemporaryDirectory() as folder:
        path, _, _ = updated(Path(folder), LIST, text, "new.mrc")
        assert not faults(marcamc.validate(path))


TERMS = st.sampled_from(["Pets", "Dogs", "Wolves", "Cats", "Mice"])
FIELDS = st.builds(
    "{}$a{}".format, st.sampled_from(["450 ## ", "550 ## ", "550 ## $wg", "550 ## $wh"]), TERMS
)


@given(
    st.lists(
        st.tuples(st.integers(1, 5), st.sampled_from("nccd"), TERMS, st.lists(FIELDS, max_size=2)),
        min_size=1,
        max_size=4,
    )
)
def test_no_marc_changes_leave_a_reference_broken(changes):
    records = [
        authority(n, f"150 ## $a{name}", *sorted(rest), status=status) for n, status, name, rest in changes
    ]
    with tempfile.TemporaryDirectory() as folder:
        path, _, _ = updated(Path(folder), animals(), records, "new.mrc")
        # A loop of broader terms is the changes' own doing, and no update can tell which link is wrong.
        assert not {code for code in codes(marcamc.validate(path)) if code.startswith("VOC")} - {"VOC004"}


def test_new_see_from_that_is_a_heading_is_left_out_and_reported(tmp_path):
    path, report, _ = updated(tmp_path, LIST, "shm Lentils\nx Peas\n")
    assert masters(path.read_text("utf-8"))["Lentils"] == []
    assert "VOC043" in codes(report)


def test_a_general_see_also_that_follows_a_reference_is_a_680(tmp_path):
    path, _, _ = updated(tmp_path, LIST, "shm Crops\nsa Peas\nng See also names of pulses.\n", "new.mrc")
    notes = [line for each in marcamc.read(path) for line in lines(each) if "names of pulses" in line]
    assert notes == ["680 ## $aPeas$iSee also names of pulses."]


@pytest.mark.parametrize("status", "dosx")
def test_each_status_of_a_deleted_heading_deletes(tmp_path, status):
    [crops] = [
        each for each in marcamc.read(saved(tmp_path / "list.shal", LIST)) if "Crops" in each.first("150")
    ]
    crops.leader.record_status = status
    _, _, listed = updated(tmp_path, LIST, [crops])
    assert ("deleted", "Crops") in listed
