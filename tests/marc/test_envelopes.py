"""All that an OAI-PMH or SRU response says beside its records is reported."""

import pytest

import marcamc
from tests.marc.helpers import read
from tests.support import codes


def marc(number):
    return (
        '<record xmlns="http://www.loc.gov/MARC21/slim"><leader>00000cam a2200000 i 4500</leader>'
        f'<controlfield tag="001">{number}</controlfield></record>'
    )


def entry(number, content="", status=""):
    header = f"<o:header{status}><o:identifier>oai:mill:{number}</o:identifier></o:header>"
    return f"<o:record>{header}{content and f'<o:metadata>{content}</o:metadata>'}</o:record>"


def oai(*parts):
    return f'<o:OAI-PMH xmlns:o="http://www.openarchives.org/OAI/2.0/">{"".join(parts)}</o:OAI-PMH>'.encode()


def sru(total, *contents, after=""):
    records = "".join(f"<record><recordData>{content}</recordData></record>" for content in contents)
    body = f"<numberOfRecords>{total}</numberOfRecords><records>{records}</records>{after}"
    return f"<searchRetrieveResponse>{body}</searchRetrieveResponse>".encode()


DELETED = " status='deleted'"
DIAGNOSTIC = (
    "<diagnostic><uri>info:srw/diagnostic/1/64</uri><message>Busy &amp; locked</message></diagnostic>"
)


def test_each_deletion_is_named_and_marks_only_its_own_record():
    entries = entry(1, status=DELETED), entry(2, marc(2)), entry(3, marc(3), DELETED), entry(4, marc(4))
    records, report = read(oai(*entries))
    assert [(r.number, r.leader[5]) for r in records] == [("2", "c"), ("3", "d"), ("4", "c")]
    found = sorted((d.code, d.value) for d in report.diagnostics)
    assert found == [("MRC031", "oai:mill:1"), ("MRC031", "oai:mill:3")]


def test_a_record_in_another_schema_is_named():
    _, report = read(oai(entry(1, marc(1)), entry(2, "<dc><identifier>other</identifier></dc>")))
    assert [(d.code, d.value) for d in report.diagnostics] == [("MRC020", "oai:mill:2")]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (oai('<o:error code="badArgument"><![CDATA[No such set]]></o:error>'), "badArgument: No such set"),
        (oai('<o:error code="idDoesNotExist"/>'), "idDoesNotExist"),
        (sru(0, after=f"<diagnostics>{DIAGNOSTIC}</diagnostics>"), "Busy & locked"),
    ],
)
def test_a_failed_request_is_not_an_empty_file(data, words):
    with pytest.raises(marcamc.MarcamcError, match=f"MRC032.*{words}"):
        read(data)


def test_a_request_with_no_hits_is_no_failure():
    _, report = read(oai('<o:error code="noRecordsMatch">None</o:error>'))
    assert report.ok and "MRC032" in codes(report, "warning")


def test_a_diagnostic_for_one_record_is_quoted_with_its_place():
    records, report = read(sru(3, marc(1), DIAGNOSTIC, marc(3)))
    (found,) = report.diagnostics
    assert (len(records), found.value) == (2, "info:srw/diagnostic/1/64: Busy & locked")
    assert "record 2," in found.message


@pytest.mark.parametrize(
    ("data", "severities"),
    [
        (oai(entry(1, marc(1)), "<o:resumptionToken>x7</o:resumptionToken>"), ["warning"]),
        (oai(entry(1, marc(1)), '<o:resumptionToken completeListSize="41"/>'), ["info"]),
        (oai(entry(1, marc(1)), '<o:resumptionToken completeListSize="1"/>'), []),
        (sru(41, marc(1), after="<nextRecordPosition>2</nextRecordPosition>"), ["warning"]),
        (sru(1, marc(1)), []),
    ],
)
def test_one_page_of_many_is_called_that(data, severities):
    assert [(d.code, d.severity) for d in read(data)[1].diagnostics] == [("MRC033", s) for s in severities]
