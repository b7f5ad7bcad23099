"""`--match`, `--upsert` and `--keep`, and the bytes of an ISO 2709 master."""

import pytest

import marcamc
from tests.support import SAMPLES, codes, lines, read_with_pymarc, record


def book(*fields, status="c"):
    return record(*fields, leader=f"00000{status}am a2200000 i 4500")


@pytest.fixture
def update(tmp_path):
    def update(master, changes, **options):
        marcamc.write(master, tmp_path / "master.mrc")
        marcamc.write(changes, tmp_path / "changes.mrc")
        result = marcamc.update(*(tmp_path / f"{n}.mrc" for n in ("master", "changes", "out")), **options)
        return result, [lines(each) for each in read_with_pymarc(tmp_path / "out.mrc")]

    return update


ISBN_10, ISBN_13 = "020 ## $a0306406152", "020 ## $a9780306406157"


def test_a_record_matched_by_another_key_keeps_its_number(update):
    result, out = update([book("001 1", ISBN_10)], [book("001 v9", "003 Ven", ISBN_13)], match="isbn")
    assert out == [["001 1", ISBN_13]]
    assert result.changes[0].not_taken == ("001 v9", "003 Ven")


@pytest.mark.parametrize(
    ("master", "changes", "found", "after"),
    [
        ([["001 1", ISBN_10], ["001 2", ISBN_10]], [[ISBN_13]], ["UPD005"], None),
        ([["001 1", ISBN_10]], [[ISBN_13], [ISBN_10]], ["UPD012"], [["001 1", ISBN_13]]),
        ([["001 1"]], [["001 1", ISBN_13]], ["UPD001"], None),
        ([["001 1"]], [["001 2"]], ["UPD013"], [["001 1"], ["001 2"]]),
        ([["001 1"]], [["001 2", ISBN_10], ["001 3", ISBN_13]], ["UPD012"], [["001 1"], ["001 2", ISBN_10]]),
    ],
)
def test_a_doubtful_match_is_never_silent(update, master, changes, found, after):
    result, out = update([book(*f) for f in master], [book(*f) for f in changes], match="isbn", upsert=True)
    assert (codes(result.report), out) == (found, after or master)


def test_upsert_goes_by_the_master_and_still_deletes(update):
    changes = [book("001 1", ISBN_10, status="n"), book("001 2", status="d"), book("001 3", status=" ")]
    result, out = update([book("001 1"), book("001 2")], changes, upsert=True)
    assert out == [["001 1", ISBN_10], ["001 3"]]
    assert (result.added, result.revised, result.deleted) == (1, 1, 1)


@pytest.mark.parametrize(
    ("keep", "own", "theirs", "after"),
    [
        ("9XX", ["945 ## $aA"] * 2, ["945 ## $aB", "949 ## $aC"], ["945 ## $aA", "945 ## $aA", "949 ## $aC"]),
        ("852$h", ["852 ## $aX$hOurs$t1"], ["852 0# $aY$t2"], ["852 0# $aY$hOurs$t2"]),
        ("852$h", ["852 ## $aX$hOurs"], [], ["852 ## $aX$hOurs"]),
        (
            "852$h",
            ["852 ## $aX$h1", "852 ## $aY$h2"],
            ["852 ## $aY$h8", "852 ## $aX$h9"],
            ["852 ## $aY$h2", "852 ## $aX$h1"],
        ),
        (
            "008/00-05,650/ind2",
            ["008 850101s", "650 #4 $aA"],
            ["008 990909m", "650 #0 $aB"],
            ["008 850101m", "650 #4 $aB"],
        ),
        (
            ["590"],
            ["590 ## $6880-01$aA", "880 ## $6590-01$aБ"],
            ["500 ## $6880-01$aC", "880 ## $6500-01$aД"],
            ["500 ## $6880-01$aC", "590 ## $6880-02$aA", "880 ## $6500-01$aД", "880 ## $6590-02$aБ"],
        ),
    ],
)
def test_the_masters_data_survives_at_a_kept_address(update, keep, own, theirs, after):
    result, out = update([book("001 1", *own)], [book("001 1", *theirs)], keep=keep)
    assert (out, codes(result.report)) == ([["001 1", *after]], [])


def test_an_address_that_kept_nothing_is_a_warning(update):
    assert codes(update([book("001 1")], [book("001 1", ISBN_10)], keep="590")[0].report) == ["UPD014"]


def test_a_marc8_master_keeps_its_bytes_and_its_encoding(tmp_path):
    master, out = SAMPLES / "marc/papers-marc8.mrc", tmp_path / "out.mrc"
    first = next(iter(marcamc.read(master))).number
    marcamc.write([book(f"001 {n}", "245 00 $aCafé") for n in (first, "ZZ")], tmp_path / "changes.mrc")
    marcamc.update(master, tmp_path / "changes.mrc", out, upsert=True)
    revised, *untouched, added, _ = out.read_bytes().split(b"\x1d")
    assert untouched == master.read_bytes().split(b"\x1d")[1:-1]
    assert b"Caf\xe2e" in revised
    assert b"Caf\xe2e" in added


@pytest.mark.parametrize("option", [{"match": "isbn"}, {"upsert": True}, {"keep": "9XX"}])
def test_options_for_marc_are_refused_for_a_deck_and_a_vocabulary(tmp_path, option):
    deck = SAMPLES / "urbandoc"
    with pytest.raises(marcamc.MarcamcError, match="cannot be used: CHANGES is an URBANDOC deck"):
        marcamc.update(deck / "documents.txt", deck / "changes.txt", tmp_path / "out.txt", **option)
    terms = tmp_path / "terms.mrc"
    marcamc.write([record("001 1", "150 ## $aTides", leader="00000nz  a2200000n  4500")], terms)
    with pytest.raises(marcamc.MarcamcError, match="cannot be used: MASTER is a vocabulary"):
        marcamc.update(terms, terms, tmp_path / "out.mrc", **option)
