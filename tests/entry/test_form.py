"""The form model: what it keeps, what it supplies, and where it puts findings."""

import random
from datetime import datetime

import pymarc
import pytest

import marcamc
from marcamc.core.record import Record, make_body
from tests.support import SAMPLES, codes, lines, record

NOW = datetime(1987, 9, 14, 10, 30)
FIXED = "870914i18931941xx                  eng d"


def typed(form, tag, **texts):
    """Type into the boxes of a field, by way of the form's values. The field is added if there is none."""
    field = next((field for field in form.fields if field.tag == tag), None) or form.add_field(tag)
    for code, text in texts.items():
        part = next((p for p in field.parts if p.code in (code, "")), None) or field.add_part(code)
        form.fill({f"{field.key}.p{part.id}": text})
    return field


def through_a_page(form):
    """A fresh form of the same record, filled with the values as a browser posts them."""
    again = marcamc.RecordForm(form.original, sort_subjects=form.sort_subjects, is_new=form.is_new)
    again.fill({name: text.replace("\n", "\r\n") for name, text in form.values().items()})
    return again


def odd_record(chance):
    def text():
        pieces = [
            "The ",
            "a",
            "é",
            "e\u0301",
            " ",
            "  ",
            "\n",
            "\r",
            "\t",
            "\0",
            "$",
            "#",
            "?",
            "--",
            "\udc80",
        ]
        return "".join(chance.choices([*pieces, ", 1870-1931", "[", "Ж"], k=chance.randrange(6)))

    tags = [
        "001",
        "005",
        "008",
        "00A",
        "010",
        "041",
        "100",
        "245",
        "300",
        "520",
        "600",
        "650",
        "656",
        "740",
        "852",
        "880",
        "887",
        "999",
        "CAT",
    ]
    pairs = []
    for tag in chance.choices(tags, k=chance.randrange(12)):
        parts = [(code, text()) for code in chance.choices("aadfxz2A$ ", k=chance.randrange(5))]
        body = make_body("".join(chance.choices(" 014#?|", k=2)), parts)
        pairs.append((tag, chance.choice([FIXED, text()]) if tag.startswith("00") else body))
    return Record(chance.choice(["00000npcaa2200000 u 4500", "00000cz  a2200000n# 4500"]), pairs)


def test_unchanged_form_gives_the_same_record():
    chance = random.Random(17)
    samples = [
        each for name in ("amc/amc-1985.xml", "biblo/references.txt") for each in marcamc.read(SAMPLES / name)
    ]
    for original in [*samples, *(odd_record(chance) for _ in range(250))]:
        form = marcamc.RecordForm(original, sort_subjects=True)
        form.add_usual_fields()
        form = through_a_page(form)
        made = form.record()
        assert (str(made.leader), made.pairs, form.is_changed) == (
            str(original.leader),
            original.pairs,
            False,
        )


def test_one_change_leaves_every_other_field_alone():
    chance = random.Random(18)
    for _ in range(150):
        original = odd_record(chance)
        form = marcamc.RecordForm(original)
        form.add_usual_fields()
        typed(form, "667", a="Typed.")
        made = [pair for pair in through_a_page(form).record().pairs if pair[0] != "005"]
        made.remove(("667", "  \x1faTyped."))
        assert made == [pair for pair in original.pairs if pair[0] != "005"]


@pytest.mark.parametrize("kind", ["amc", "marc21"])
def test_new_record_is_supplied_with_all_its_codes_and_is_valid(kind):
    form = marcamc.RecordForm.new(kind, sort_subjects=True)
    form.add_usual_fields()
    typed(form, "001", a="MS-7")
    typed(form, "245", a="The Voss papers", f="1893-1941")
    typed(form, "100", a="Voss, Ada, 1870-1931")
    typed(form, "520", a="Seats cost $1.50,\nor less.\n\nA second paragraph.")
    typed(form, "650", a="Theater--Ohio--1919")
    typed(form, "600", a="[Goldman, Emma?]")
    typed(form, "656", a="Actors")
    form.fill({"language": "German and Yiddish"})
    form = through_a_page(form)
    assert lines(form.record(NOW)) == [
        "001 MS-7",
        "005 19870914103000.0",
        "008 870914i18931941xx                  ger d",
        "041 0# $ager$ayid",
        "100 1# $aVoss, Ada,$d1870-1931",
        "245 14 $aThe Voss papers$f1893-1941",
        "520 ## $aSeats cost $1.50, or less.",
        "520 ## $aA second paragraph.",
        "656 #7 $aActors$2local",
        "600 14 $a[Goldman, Emma?]",
        "650 #4 $aTheater$zOhio$y1919",
    ]
    assert form.check(kind) == form.check() == []


@pytest.mark.parametrize("kind", ["bibliographic", "authority"])
def test_every_described_field_is_valid_with_its_default_indicators(kind):
    form = marcamc.RecordForm.new("marc21" if kind == "bibliographic" else kind)
    for entry in form.guide:
        if entry.help and entry.tag >= "010" and entry.tag != "880":
            typed(form, entry.tag, **dict.fromkeys(entry.usual_subfields, "Text"))
    titles = {marcamc.core.diagnostics.entry(found.code).title for found in form.check()}
    assert [title for title in titles if "indicator" in title or "subfield" in title.lower()] == []


def test_edit_carries_to_the_indicators_and_codes_that_followed_from_the_text():
    form = marcamc.RecordForm(
        record("005 19800101000000.0", f"008 {FIXED}", "245 00 $6x$aPapers,$f1893-1941")
    )
    typed(form, "245", a="The papers,", f="circa 1900-1950")
    typed(form, "110", a="Hat Trimmers League")
    assert lines(through_a_page(form).record(NOW)) == [
        "005 19870914103000.0",
        f"008 {FIXED.replace('18931941', '19001950')}",
        "110 2# $aHat Trimmers League",
        "245 14 $6x$aThe papers,$fcirca 1900-1950",
    ]


def test_new_subfields_go_where_they_usually_stand():
    form = marcamc.RecordForm(record("600 10 $aVoss, A.,$d1870-1931$xHomes$0n1", "651 #0 $aOhio$xHistory$2x"))
    typed(form, "600", q="(Ada)", v="Maps", **{"3": "Letters"})
    typed(form, "651", y="1900", z="Toledo")
    assert lines(through_a_page(form).record()) == [
        "600 10 $3Letters$aVoss, A.,$q(Ada),$d1870-1931$xHomes$vMaps$0n1",
        "651 #0 $aOhio$xHistory$y1900$zToledo$2x",
    ]


def test_field_can_be_emptied_removed_reordered_and_made_another():
    form = marcamc.RecordForm(
        record("245 00 $bletters$aPapers", "500 ## $aOne", "500 ## $aTwo", "700 1# $aLeague")
    )
    form.field(0).move_up(1)
    form.fill({"f1.p0": " ", "f2.removed": "yes", "f3.tag": "710", "level": "m"})
    made = through_a_page(form).record()
    assert (lines(made), made.leader[7]) == (["245 00 $aPapers$bletters", "710 2# $aLeague"], "m")


def test_copy_has_no_number_and_no_residue():
    original = record("001 A", f"008 {FIXED}", "245 00 $aPapers", "887 ## $ax$2marcamc-biblo/1")
    made = marcamc.RecordForm.copy_of(original).record(datetime(1990, 1, 2))
    assert lines(made) == ["005 19900102000000.0", f"008 900102{FIXED[6:]}", "245 00 $aPapers"]


def test_findings_stand_beside_their_fields_under_any_profile(tmp_path):
    fields = (
        "001 A",
        f"008 {FIXED}",
        "245 00 $aPapers",
        "650 #4 $aSound",
        "650 #9 $aAt fault",
        "773 0# $wOTHER",
    )
    form = marcamc.RecordForm(record(*fields))
    form.check()
    assert [field.id for field in form.fields if field.findings] == [4] and form.findings == []
    profile = tmp_path / "site.toml"
    profile.write_text('required = ["520", "583"]')
    form.add_usual_fields()
    form.check(profile)
    assert [field.tag for field in form.fields if field.findings] == ["650", "520"]
    assert [found.tag for found in form.findings] == ["583"]


def test_language_and_dates_that_cannot_be_coded_are_reported_and_change_no_code():
    form = marcamc.RecordForm(record("001 A", f"008 {FIXED}", "245 00 $aPapers,$f1893-1941"))
    title = typed(form, "245", f="before the flood")
    form.fill({"language": "Elvish"})
    assert [found.code for found in form.check()] == ["ENT001", "ENT002"]
    assert (title.findings[0].value, form.record()["008"].data) == ("before the flood", FIXED)


def test_finding_with_one_right_answer_is_mended():
    form = marcamc.RecordForm(record("001 A", f"008 {FIXED}", "245 00 $aThe papers"))
    assert lines(form.mended(), "245") == ["245 04 $aThe papers"]


@pytest.mark.parametrize("name", ["papers.mrc", "papers-marc8.mrc"])
def test_replacing_a_record_keeps_the_bytes_of_the_others(tmp_path, name):
    source, output = SAMPLES / "marc" / name, tmp_path / "new.mrc"
    before = list(marcamc.read(source))[1]
    form = marcamc.RecordForm(before)
    typed(form, "245", a="Café papers")
    report = marcamc.replace_records(source, [marcamc.Replacement(2, before, form.record())], output)
    old, new = (path.read_bytes().split(b"\x1d") for path in (source, output))
    assert [a == b for a, b in zip(old, new, strict=True)] == [True, False, True, True]
    assert list(pymarc.MARCReader(output.read_bytes()))[1]["245"]["a"] == "Café papers"
    assert codes(report, "error") == []


def test_replacement_of_a_record_that_has_moved_writes_no_file(tmp_path):
    source = SAMPLES / "marc" / "papers.mrc"
    first = next(iter(marcamc.read(source)))
    with pytest.raises(marcamc.MarcamcError, match="ENT003"):
        marcamc.replace_records(source, [marcamc.Replacement(2, first, first)], tmp_path / "new.mrc")
    assert list(tmp_path.iterdir()) == []


def test_heading_chosen_from_a_list_is_kept_exactly():
    form = marcamc.RecordForm(record("245 00 $aPapers"))
    form.add_field("600", "10\x1faVoss, Ada\x1fd1870-1931")
    assert lines(through_a_page(form).record(), "600") == ["600 10 $aVoss, Ada$d1870-1931"]


def test_unimarc_fields_are_not_given_marc_21_names():
    form = marcamc.RecordForm(record("100 ## $a19870914d1987", "200 1# $aUn titre"))
    form.add_usual_fields()
    assert [field.guide.name for field in form.fields] == ["Field 100", "Field 200"]
