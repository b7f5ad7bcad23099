import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import marcamc
from tests.support import SAMPLES, read_with_pymarc, record

PAPERS, DAMAGED = SAMPLES / "marc/papers.mrc", SAMPLES / "marc/damaged.mrc"


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    path = tmp_path_factory.mktemp("browse") / "large.mrc"
    marcamc.write((record(f"001 N{n}", f"245 00 $aTitle {n}") for n in range(1, 6001)), path)
    return path


def written(path, *records):
    marcamc.write(records, path)
    return marcamc.browse(path)


def test_each_position_gives_the_record_that_pymarc_reads_there():
    with marcamc.browse(PAPERS) as browser:
        for position, expected in reversed(list(enumerate(read_with_pymarc(PAPERS), 1))):
            assert browser.item(position).record.as_dict() == expected.as_dict()
        assert browser.item(0) is None
        assert browser.item(browser.read_to() + 1) is None


@pytest.mark.parametrize("name", ["biblo", "clio", "ead", "shal/subjects.shal", "zboray-coded", "box-list"])
def test_any_input_gives_what_read_gives(name):
    with marcamc.browse(SAMPLES / name) as browser:
        items = browser.page(1, 1000)
    assert [str(item.record) for item in items] == list(map(str, marcamc.read(SAMPLES / name)))
    assert all(item.summary.title for item in items)


def test_first_page_comes_before_the_end_is_read(large):
    with marcamc.browse(large) as browser:
        assert [item.summary.number for item in browser.page(1, 3)] == ["N1", "N2", "N3"]
        assert browser.count < 1000
        assert [item.summary.number for item in browser.page(5999, 50)] == ["N5999", "N6000"]
        assert browser.is_complete


def test_pages_are_right_while_another_thread_reads_on(large):
    with marcamc.browse(large) as browser, ThreadPoolExecutor(4) as pool:
        total = pool.submit(browser.read_to)
        positions = range(1, 6000, 370)
        assert [item.summary.number for item in pool.map(browser.item, positions)] == [
            f"N{n}" for n in positions
        ]
        assert total.result() == 6000


def test_cancelled_reading_is_never_taken_for_the_end(large):
    cancel = threading.Event()
    browser = marcamc.browse(large, cancel=cancel)
    cancel.set()
    for _ in range(2):
        with pytest.raises(marcamc.Cancelled):
            browser.read_to()
    assert not browser.is_complete
    assert browser.item(1).summary.number == "N1"


def test_rejected_records_keep_their_places_across_files():
    inputs = [PAPERS, DAMAGED]
    report = marcamc.validate(inputs)
    with marcamc.browse(inputs) as browser:
        items = browser.page(1, 1000)
        rejected = [item for item in items if item.record is None]
        assert (len(items), len(rejected)) == (report.read, report.rejected)
        assert list(browser.rejected()) == [item.position for item in rejected] != []
        for item in rejected:
            assert item.file == "damaged.mrc"
            assert item.rejected_input in DAMAGED.read_bytes()
            assert item.findings[-1].severity == "error"
            assert item.findings[-1].position == item.file_position


def test_findings_of_a_validation_lead_to_their_records(tmp_path):
    sound, faulty = (
        record("001 A", "245 00 $aOne."),
        record("001 C", "245 00 $aThree.", "548 ## $aX", "548 ## $aY"),
    )
    marcamc.write([sound], tmp_path / "a.mrc")
    marcamc.write([record("001 B", "245 00 $aTwo."), faulty], tmp_path / "b.mrk")
    findings = marcamc.browse(tmp_path).place(marcamc.validate(tmp_path))
    (kind,) = [kind for kind in findings.kinds() if kind.code == "VAL001"]
    assert kind.records == 1
    assert findings.positions("VAL001", "error") == [3]
    assert {(found.position, found.finding.tag) for found in findings.of_kind("VAL001", "error")} == {
        (3, "548")
    }
    assert sum(kind.findings for kind in findings.kinds()) == len(findings.report.diagnostics)


def test_search_gives_the_positions_of_the_commands_hits():
    path, query = SAMPLES / "urbandoc/documents.txt", "zoning + hous$"
    expected = [hit.position for hit in marcamc.search(query, path)]
    assert list(marcamc.browse(path).search(query)) == expected != []


@pytest.mark.parametrize(
    ("words", "field", "hits"),
    [
        ("letter FERRY", "", [1]),
        ('"letter"', "", []),
        ('"ferry letters"', "title", [1]),
        ("donor", "", [2]),
        ("AND (ferry) *", "", [1]),
        ("housing", "subject", [2]),
        ("ms-2", "number", [2]),
        ("1900-1910", "date", [1]),
        ("quill", "541", [2]),
    ],
)
def test_plain_words(tmp_path, words, field, hits):
    first = record("001 MS-1", "245 00 $aFerry letters and maps,$f1905.")
    second = record("001 MS-22", "245 00 $aMaps.", "541 ## $aQuill, donor", "650 #0 $aPublic housing")
    assert list(written(tmp_path / "a.mrc", first, second).search(marcamc.query_for(words, field))) == hits


def test_words_without_a_letter_are_refused():
    with pytest.raises(marcamc.MarcamcError, match="no letter or digit"):
        marcamc.query_for('* "" $')


def test_tree_follows_links_in_either_direction_and_leaves_out_a_loop(tmp_path):
    tree = written(
        tmp_path / "a.mrc",
        record("001 folder", "773 0# $wseries"),
        record("001 alone"),
        record("001 top", "774 0# $wseries"),
        record("001 series"),
        record("001 x", "773 0# $wy"),
        record("001 y", "773 0# $wx"),
    ).tree()
    assert (tree.units, tree.count(), tree.loops) == (5, 2, 1)
    assert tree.parts(None, 1, 1) == [(3, 1)]
    assert tree.parts(4) == [(1, 0)]
    assert (tree.above(1), tree.above(2)) == ([3, 4], [])


def test_vocabulary_is_searched_and_has_a_tree_of_narrower_headings(tmp_path):
    leader = "00000nz  a2200000n  4500"
    browser = written(
        tmp_path / "a.mrc",
        record("150 ## $aFerries", "550 ## $wg$aBoats.", leader=leader),
        record("150 ## $aBoats", "550 ## $wh$aCanoes", leader=leader),
        record("150 ## $aCanoes", leader=leader),
    )
    assert [branch.position for branch in browser.tree().parts(2)] == [1, 3]
    assert list(browser.search(marcamc.query_for("ferr"))) == [1]
    assert browser.item(1).summary.title == "Ferries"


def test_unreadable_input_is_refused_at_once(tmp_path):
    (tmp_path / "a.bin").write_bytes(bytes(range(256)))
    with pytest.raises(marcamc.MarcamcError, match="RUN002"):
        marcamc.browse(tmp_path / "a.bin")
