import hashlib

import pytest
from lxml import html

import marcamc
from dbase_bridge import Column, TableWriter
from marcamc.core.audit import hash_record
from marcamc.core.diagnostics import finding
from marcamc.core.report import Report
from marcamc.formats.marc import mrk
from marcamc.reports.page import write_page
from tests.support import CROSSWALKS, SAMPLES, record

COUNTY = SAMPLES / "county-archive"
MARKUP = '</script><img src=x onerror="document.title=1"><b id="injected">'


def page_of(tmp_path, source, output="out.mrc", **options):
    marcamc.convert(source, tmp_path / output, report=tmp_path / "r.html", **options)
    return html.parse(tmp_path / "r.html").getroot()


def text(page, section):
    return " ".join(" ".join(page.get_element_by_id(section).itertext()).split())


def test_page_accounts_for_rows_columns_and_files(tmp_path):
    page = page_of(tmp_path, COUNTY, crosswalk="county-archive")
    assert "38 of 40 records written, with errors" in text(page, "verdict")
    assert "14 rows of related tables" in text(page, "verdict")
    assert "Table SUBJECTS 52 51 0 1 1" in text(page, "account")
    assert "DATES 008, 245" in text(page, "columns") and "REMARKS not published" in text(page, "columns")
    assert "Identical, field for field: 38" in text(page, "read-back")
    assert "went where county-archive.toml sends them" in text(page, "guesses")
    assert "110 14" in text(page, "coverage") and "1 record with no year" in text(page, "coverage")
    assert "TITLE Augustus J. Thrapwell papers" in text(page, "samples")
    for path in (
        tmp_path / "out.mrc",
        COUNTY / "COLLECT.DBT",
        COUNTY / "NAMES.DBF",
        CROSSWALKS / "county-archive.toml",
    ):
        assert f"{path.name} {path.stat().st_size:,} {hashlib.sha256(path.read_bytes()).hexdigest()}" in text(
            page, "checksums"
        )
    assert not page.xpath("//*[@src] | //link | //a[not(starts-with(@href, '#'))]")


def test_unpublished_values_stay_out_unless_asked_for(tmp_path):
    for asked in False, True:
        page_of(tmp_path, COUNTY, crosswalk="county-archive", report_unpublished=asked)
        assert ("Appraised at" in (tmp_path / "r.html").read_text("utf-8")) == asked


def test_encoding_guess_does_not_quote_an_unpublished_column(tmp_path):
    (tmp_path / "in.csv").write_bytes("TITLE,DONOR\nPapers,Señora Muñoz\n".encode("cp1252"))
    (tmp_path / "map.toml").write_text('[[field]]\nmarc = "245 00 $a{TITLE}"')
    page = page_of(tmp_path, tmp_path / "in.csv", crosswalk=tmp_path / "map.toml")
    assert "cp1252" in text(page, "guesses") and "ñ" not in (tmp_path / "r.html").read_text("utf-8")


@pytest.mark.parametrize("name", ["in.dbf", "in.csv"])
def test_findings_about_an_unpublished_column_do_not_quote_it(name, tmp_path):
    if name == "in.csv":
        (tmp_path / name).write_bytes(
            b'TITLE,DONOR\nPapers,"Quill secret\nMaps,Pe\xf1a secret,extra secret\n'
        )
    else:
        with TableWriter(
            tmp_path / name, [Column("TITLE", "C", 9), Column("DONOR", "C", 20)], encoding="cp850"
        ) as table:
            table.append(["Papers", "São João secretária"])
        data = (tmp_path / name).read_bytes()
        (tmp_path / name).write_bytes(data[:29] + b"\0" + data[30:])
    crosswalk = marcamc.Crosswalk.loads('[[field]]\nmarc = "245 00 $a{TITLE}"')
    report = marcamc.convert(
        tmp_path / name, tmp_path / "o.mrc", crosswalk=crosswalk, report=tmp_path / "r.html"
    )
    values = [found.value for found in report.diagnostics if found.value and found.column != "TITLE"]
    page = (tmp_path / "r.html").read_text("utf-8")
    assert values
    assert [word for word in ("secret", "Quill", "Peña", "João", *values) if word in page] == []


def test_split_note_reads_back_as_the_same_text(tmp_path):
    marcamc.write([record("001 1", "520 ## $a" + "The mill burned. " * 900)], tmp_path / "in.xml")
    page = page_of(tmp_path, tmp_path / "in.xml")
    assert "long note is split): 1" in text(page, "read-back") and "it was written" in text(page, "verdict")


def test_folder_of_finding_aids_reads_back_without_the_crosswalk_of_its_tables(tmp_path):
    source = SAMPLES / "box-list" / "tarn-ferry.csv"
    page = page_of(tmp_path, source, "aids", crosswalk=marcamc.draft(source).crosswalk, to_format="ead")
    assert "and all written" in text(page, "verdict") and "could not" not in text(page, "read-back")


def test_writer_that_loses_text_is_caught_by_reading_back(tmp_path, monkeypatch):
    monkeypatch.setattr(
        mrk.MrkWriter,
        "encoder",
        lambda self: lambda r, log: f"=LDR  {r.leader}\n=001  {r.number}\n\n".encode(),
    )
    page = page_of(tmp_path, SAMPLES / "harbor-museum", "out.mrk", crosswalk="harbor-museum")
    assert "does not read back" in text(page, "verdict") and "Different: 12 , such as HM-01" in text(
        page, "read-back"
    )


def rows_shown(browser):
    return [row.text for row in browser.find_elements("css selector", ".kind tbody tr") if row.is_displayed()]


def test_findings_filter_in_a_browser(tmp_path, browser):
    page_of(tmp_path, COUNTY, crosswalk="county-archive")
    browser.get((tmp_path / "r.html").as_uri())
    browser.find_element("id", "words").send_keys("zzz")
    assert [row[:29] for row in rows_shown(browser)] == ["NAMES.DBF row 18, column ROLE"]
    browser.find_element("id", "severity").send_keys("errors")
    assert (rows_shown(browser), browser.find_element("id", "matches").text) == ([], "0 findings")


def test_markup_in_the_data_stays_text_in_a_browser(tmp_path, browser):
    (tmp_path / "in.csv").write_text(f"ID\tDATES\t<i id=injected>\n{MARKUP}\t{MARKUP}\tx\n")
    (tmp_path / "map.toml").write_text('[[field]]\nmarc = "001 {ID}"\n[[field]]\nmarc = "245 00 $f{DATES}"')
    page_of(tmp_path, tmp_path / "in.csv", crosswalk=tmp_path / "map.toml")
    browser.get((tmp_path / "r.html").as_uri())
    browser.find_element("id", "words").send_keys("onerror")
    assert MARKUP in rows_shown(browser)[0] and MARKUP in browser.find_element("id", "samples").text
    assert not browser.find_elements("css selector", "img, #injected") and browser.title.startswith(
        "Conversion"
    )


def test_a_hundred_thousand_findings_can_be_searched_and_paged(tmp_path, browser):
    report = Report("validate")
    report.extend(
        finding("XWK003", f"fault {n}.", file="BIG.DBF", location=f"row {n}") for n in range(100_000)
    )
    with (tmp_path / "r.html").open("wb") as file:
        write_page(report, file)
    browser.get((tmp_path / "r.html").as_uri())
    browser.find_element("css selector", ".more button").click()
    assert len(browser.find_elements("css selector", ".kind tbody tr")) == 210
    browser.find_element("id", "words").send_keys("fault 99999")
    assert rows_shown(browser) == ["BIG.DBF row 99999 fault 99999."]


def test_rare_error_is_not_crowded_out_and_print_ignores_the_filter(tmp_path, browser, monkeypatch):
    monkeypatch.setattr("marcamc.reports.page.FINDINGS_LIMIT", 60)
    report = Report("validate")
    report.extend(finding("XWK011", "vague.", location=f"row {n}") for n in range(100))
    report.extend(finding("XWK003", "empty.", location=f"row {n}") for n in range(200, 215))
    with (tmp_path / "r.html").open("wb") as file:
        write_page(report, file)
    browser.get((tmp_path / "r.html").as_uri())
    assert [count.text for count in browser.find_elements("css selector", ".count")] == ["15", "100"]
    browser.find_element("id", "words").send_keys("row 2")
    assert rows_shown(browser) == ["row 2 vague."]
    browser.execute_script("window.dispatchEvent(new Event('beforeprint'))")
    assert [row.split()[-1] for row in rows_shown(browser)] == ["empty."] * 15 + ["vague."] * 10


@pytest.mark.parametrize("changed", ["246 10 $aPapers", "245 00 $aPapers", "245 10 $bPapers"])
def test_changed_tag_indicator_or_code_does_not_pass_for_the_same_text(changed):
    assert hash_record(record(changed)).words != hash_record(record("245 10 $aPapers")).words


@pytest.mark.parametrize("sample", sorted(SAMPLES.iterdir()), ids=lambda path: path.name)
def test_every_kind_of_input_gets_its_page(sample, tmp_path):
    report = marcamc.convert(sample, tmp_path / "out.xml", report=tmp_path / "r.html")
    assert f"{report.read} records" in (tmp_path / "r.html").read_text("utf-8")


def test_encoding_guess_quotes_a_published_column(tmp_path):
    (tmp_path / "in.csv").write_bytes("DONOR,TITLE\nQuill,Papeles de Muñoz\n".encode("cp1252"))
    (tmp_path / "map.toml").write_text('[[field]]\nmarc = "245 00 $a{TITLE}"')
    assert "Muñoz" in text(page_of(tmp_path, tmp_path / "in.csv", crosswalk=tmp_path / "map.toml"), "guesses")


def test_doubtful_guesses_come_before_sure_ones(tmp_path):
    (tmp_path / "in.csv").write_text("id,title\n1,Maps\n")
    report = marcamc.convert(tmp_path / "in.csv", tmp_path / "out.mrc")
    report.extend(finding("RUN010", f"sure guess {n}.") for n in range(300))
    report.append(finding("RUN016", "a doubtful guess."))
    with (tmp_path / "r.html").open("wb") as stream:
        write_page(report, stream)
    assert "doubtful guess" in text(html.parse(tmp_path / "r.html").getroot(), "guesses")


def test_each_part_of_a_split_output_has_its_checksum(tmp_path):
    (tmp_path / "in.csv").write_text("id,title\n1,Maps\n2,Deeds\n3,Wills\n")
    page = page_of(tmp_path, tmp_path / "in.csv", split=2)
    for name in "out-0001.mrc", "out-0002.mrc":
        assert hashlib.sha256((tmp_path / name).read_bytes()).hexdigest() in text(page, "checksums")
    assert "out-0001.mrc and out-0002.mrc were opened again and gave 3 records" in text(page, "read-back")


def test_dropped_duplicates_are_no_fault(tmp_path):
    (tmp_path / "in.mrk").write_text("=LDR  00000nam a2200000 a 4500\n=001  a\n=245  00$aMaps\n\n" * 2)
    marcamc.dedupe(tmp_path / "in.mrk", tmp_path / "out.mrc", match="001", report=tmp_path / "r.html")
    verdict = text(html.parse(tmp_path / "r.html").getroot(), "verdict")
    assert "2 records read: 1 written, and 1 duplicate dropped" in verdict
    assert "could not be used" not in verdict
