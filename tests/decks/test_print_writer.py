"""The library print as an output."""

import marcamc
from tests.decks.helpers import PRINT, URBANDOC, document, punch, read, save
from tests.support import codes, lines, record, shared


def printed(source, folder):
    return punch(source, folder, "urbandoc-print", date="1969-09-23")


def test_a_document_is_set_out_by_segment(tmp_path):
    listing, report = printed(save(tmp_path / "deck", document()), tmp_path)
    assert not codes(report) and listing[0].endswith("MASTER FILE AS OF 09/23/69")
    assert listing[4:9] == [
        "AVOSSA.69TP     ENTRY 07/69         SEGMENT NO.000",
        "RANK001 - *AVOSSA.69TP /000/RANK002 * DATES /001/QUAL 001 PUBLICATION S 04.196900 /"
        "RANK003 * LEGISLATION /002/",
        "QUAL 001 FEDERAL /QUAL 002 STATE /RANK004 * PARKS /000",
        "AVOSSA.69TP     ENTRY 07/69         SEGMENT NO.001",
        "VOSS, ADA*",
    ]
    assert listing[-3:] == ["AVOSSA.69TP     ENTRY 07/69         SEGMENT NO.099", "PARKS", ""]


def test_the_papers_figure_is_printed_again_with_its_own_line_breaks(tmp_path):
    figure = shared("figures/urbandoc-library-print-fig17.txt")
    scanned = figure.read_text("utf-8").replace("CURBAN", "URBAN").splitlines()
    listing, _ = printed(figure, tmp_path)
    ours, theirs = ([line.split() for line in text if line] for text in (listing[4:], scanned))
    ours, theirs = ([line for line in text if not line[-1].endswith("*")] for text in (ours, theirs))
    assert ours == theirs  # but for free text, which is filled to the cards' width anew


def test_the_print_reads_back_as_the_same_records_in_order_of_number(tmp_path):
    for source in URBANDOC, PRINT:
        records, _ = read(source, strip_residue=True)
        printed(records[::-1], tmp_path)
        back, report = read(tmp_path / "punched.txt")
        assert not report.warnings and report.files[0]["format"] == "urbandoc-print"
        assert {own.number: lines(own) for own in back} == {own.number: lines(own) for own in records}
        assert back[0].number == records[0].number


def test_a_deletion_is_rejected(tmp_path):
    gone, kept = record("001 A1", "245 00 $aMaps"), record("001 A2", "245 00 $aPlans")
    gone.leader.record_status = "d"
    report = marcamc.write([gone, kept], tmp_path / "out.txt", to_format="urbandoc-print")
    assert (report.written, codes(report, "error")) == (1, ["URB041"])
