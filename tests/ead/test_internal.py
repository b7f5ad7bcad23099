"""A finding aid that is wholly internal stays out of public outputs, and the run says so."""

import io

import pytest

import marcamc
from tests.ead.test_reading import aid, component

PARTS = f"<dsc>{component('Ferry Zugzwang')}</dsc>"
SUBJECT = "<controlaccess><subject>Zugzwang</subject></controlaccess>"
INTERNAL = aid("<unittitle>Ferry Zugzwang</unittitle>", SUBJECT + PARTS, "B").replace(
    "<archdesc", "<archdesc audience='internal'"
)
PUBLIC = aid(
    "<unittitle>Ferry logs</unittitle>", "<acqinfo audience='internal'><p>Gift of Quill</p></acqinfo>"
)


def both():
    return io.BytesIO((PUBLIC + INTERNAL).encode())


def messages(report, code):
    return [found.message for found in report.diagnostics if found.code == code]


@pytest.mark.parametrize("form", ["text", "csv", "html"])
def test_an_index_leaves_it_out(form):
    output = io.BytesIO()
    report = marcamc.index(both(), "by-number", output, form=form).report
    assert b"Ferry logs" in output.getvalue()
    assert b"Zugzwang" not in output.getvalue()
    assert messages(report, "IDX010") == ["the index withholds 2 records marked as not public."]


@pytest.mark.parametrize("query", ["title:ferry", "any:ferry"])
def test_the_retrieval_report_neither_shows_nor_counts_it(query):
    output = io.BytesIO()
    hits = marcamc.search(query, both(), output)
    assert b"Zugzwang" not in output.getvalue()
    assert (hits.count, hits.frequencies) == (1, {query: 1})
    assert messages(hits.report, "IDX010") == [
        "the Retrieval Report withholds 2 records marked as not public."
    ]
    assert messages(hits.report, "IDX009") == ["the Retrieval Report withholds 1 private field (541)."]


@pytest.mark.parametrize(("word", "passed_over"), [("zugzwang", "2 records"), ("quill", "1 record")])
def test_any_passes_over_private_data_and_says_so(word, passed_over):
    hits = marcamc.search(f"any:{word}", both())
    assert hits.count == 0
    assert passed_over in messages(hits.report, "SRH007")[0]


def test_its_headings_are_not_suggested():
    assert "Zugzwang" not in messages(marcamc.search("zugzwank", both()).report, "SRH002")[0]


def test_a_named_field_still_finds_it_among_saved_records():
    assert [record["001"].data for record in marcamc.search("title:zugzwang", both())] == ["B", "B_c0001"]


@pytest.mark.parametrize(("columns", "is_shown"), [(None, False), ("001,245", True)])
def test_a_table_shows_it_only_in_columns_that_are_addressed(columns, is_shown):
    output = io.BytesIO()
    marcamc.convert(both(), output, to_format="csv", columns=columns)
    assert b"Ferry logs" in output.getvalue()
    assert (b"Zugzwang" in output.getvalue()) == is_shown
