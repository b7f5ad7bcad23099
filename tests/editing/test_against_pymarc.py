"""Each kind of rule gives the same records as a pymarc script that shares no code with it."""

import re

import pymarc
import pytest

import marcamc
from tests.support import SAMPLES, lines, read_with_pymarc, shared


def delete_fields(record):
    record.fields = [field for field in record.fields if not field.tag.startswith("5")]


def delete_subfields(record):
    for field in record.get_fields("852", "245"):
        field.subfields = [part for part in field.subfields if part.code not in "af"]
        if not field.subfields:
            record.remove_field(field)


def delete_chosen_fields(record):
    record.fields = [f for f in record.fields if not (f.tag[0] == "6" and f.indicator2 in "47")]


def add(record):
    if "001" in record:
        record.add_field(
            pymarc.Field("999", [" ", "1"], [pymarc.Subfield("a", record["001"].data.strip().upper())])
        )


def set_codes(record):
    record.leader[17] = "7"
    for field in record.get_fields("008"):
        field.data = field.data[:35] + "fre" + field.data[38:]
    for field in record.get_fields("650"):
        field.indicator2 = "4"


def set_subfield(record):
    for field in record.get_fields("245"):
        field.subfields = [
            part._replace(value="Vault") if part.code == "a" else part for part in field.subfields
        ]


def replace(record):
    for field in record.get_fields("520"):
        field.subfields = [
            part._replace(value=part.value.replace(" and ", " & ")) for part in field.subfields
        ]
    for field in record.get_fields("245"):
        field.subfields = [
            part._replace(value=re.sub(r"(\d{4})-(\d{4})", r"\2/\1", part.value))
            if part.code == "f"
            else part
            for part in field.subfields
        ]


def transfer(record):
    for field in record.get_fields("651"):
        field.tag = "691"
    for field in record.get_fields("100"):
        record.add_field(pymarc.Field("790", field.indicators, field.subfields))


SCRIPTS = {
    delete_fields: ["delete 5XX"],
    delete_subfields: ["delete 852$a$f", "delete 245af"],
    delete_chosen_fields: ["delete 6XX if 6XX/ind2:(4 OR 7)"],
    add: ["add 999 #1 $a{001|upper}"],
    set_codes: ["set LDR/17 7", "set 008/35-37 fre", "set 650/ind2 4"],
    set_subfield: ["set 245$a Vault if has:245$a"],
    replace: ['replace 520 " and " " & "', r'replace 245$f ~"(\d{4})-(\d{4})" "\2/\1"'],
    transfer: ["move 651 691", "copy 100 790"],
}


@pytest.mark.parametrize("real", [False, True], ids=["sample", "bentley"])
@pytest.mark.parametrize("script", SCRIPTS, ids=lambda script: script.__name__)
def test_same_records_as_the_script(script, real, tmp_path):
    source = shared("corpus/marc/archival/bentley.mrc") if real else tmp_path / "in.mrc"
    if not real:
        marcamc.convert(SAMPLES / "county-archive", source, crosswalk="county-archive")
    result = marcamc.edit(source, tmp_path / "out.mrc", do=SCRIPTS[script])
    expected, found = read_with_pymarc(source), read_with_pymarc(tmp_path / "out.mrc")
    changed = 0
    for theirs, ours in zip(expected, found, strict=True):
        before = str(theirs)
        script(theirs)
        changed += str(theirs) != before
        assert ours.leader[5:9] + ours.leader[17:20] == theirs.leader[5:9] + theirs.leader[17:20]
        if script in (add, transfer):  # the script leaves their order to chance, and makes duplicates
            assert set(lines(ours)) == set(lines(theirs))
        else:
            assert lines(ours) == lines(theirs)
    assert result.changed == changed > 0
