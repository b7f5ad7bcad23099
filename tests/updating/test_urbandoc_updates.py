"""URBANDOC's file maintenance: by document number, unit, and A or D."""

import pytest

import marcamc
from marcamc import update
from marcamc.cli.update import listing
from tests.decks.helpers import PRINT, URBANDOC, document, punch, read, save
from tests.support import SAMPLES, codes, lines, record, run


def other(number):
    return document(number=number, put=[f"0030A2  --{number}"])


MASTER = other("AAAAA..69TP") + document() + other("KKKKK..69TP")


def updated(folder, changes, master=MASTER, **options):
    paths = save(folder / "master.txt", master), save(folder / "changes.txt", changes), folder / "new.txt"
    result = update(*paths, **options)
    report = result.report
    assert report.read == report.written + report.rejected
    return paths[2].read_text().splitlines(), report, list(listing(result))


def with_document(cards):
    return other("AAAAA..69TP") + cards + other("KKKKK..69TP")


@pytest.mark.parametrize("deletion", ["0010D1", "0010D"])
def test_addition_takes_its_place_and_a_deletion_goes(deletion, tmp_path):
    cards, report, listing = updated(tmp_path, document([deletion]) + other("BBBBB..69TP"))
    assert cards == with_document(other("BBBBB..69TP")) and not codes(report)
    assert listing == [
        "deleted   AVOSSA.69TP  TOWN PARKS",
        "added     BBBBB..69TP  TOWN PARKS",
        "1 added, 0 revised, 1 deleted.",
    ]


@pytest.mark.parametrize(
    ("units", "expected"),
    [
        (["0555A2  *TREES"], document(put=["0555A2  *TREES"])),
        (["2040A511CITY PARKS"], document(put=["2040A511CITY PARKS"])),
        (["2040D511TOWN PARKS", "2040A511CITY PARKS"], document(put=["2040A511CITY PARKS"])),
        (["2040A511TOWN PARKS."], document(put=["2040A511TOWN PARKS."])),
        (["0010A1  ENTRY 08/69", "0540D"], document(put=["0010A1  ENTRY 08/69"], without=["0540"])),
        (["0540D"], document(without=["0540"])),
        (["0530D2"], document(without=["0530", "0540"])),
        (["0530D2", "0540D3"], document(without=["0530", "0540"])),
        (["0530D2", "0530A2  *LEGISLATION"], document(put=["0530A2  *LEGISLATION"])),
        (["0580A2SH*TREES"], document(put=["0580A2  *TREES", "9020A5996BTREES"])),
    ],
)
def test_revision_goes_by_unit(units, expected, tmp_path):
    cards, report, listing = updated(tmp_path, document(units))
    assert cards == with_document(expected) and not codes(report)
    assert listing[1:-1] == [
        *(f"        - {card[14:]}" for card in document() if card not in expected),
        *(f"        + {card[14:]}" for card in expected if card not in document()),
    ]


def test_document_is_replaced_by_deleting_and_adding_it(tmp_path):
    new = document(put=["2040A511CITY PARKS"], without=["0530", "0540"])
    cards, report, _ = updated(tmp_path, document(["0010D1"]) + new)
    assert cards == with_document(new) and not codes(report)


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        (document(put=["2040A511CITY PARKS"]), "UPD001"),
        (document(["0010D1"], "ANONE..69TP"), "UPD002"),
        (document(["2040A511CITY PARKS"], "ANONE..69TP"), "UPD002"),
        (document(["2040D5"]), "UPD008"),
        (document(["0010D1", "0010A1  ENTRY 08/69"]), "UPD008"),
        (document(["0530A2  *TAXATION"]), "UPD008"),
    ],
)
def test_refused_change_leaves_the_master_and_is_saved(changes, code, tmp_path):
    cards, report, listing = updated(tmp_path, changes, rejects=tmp_path / "rejects")
    assert cards == MASTER and code in codes(report, "error") and (report.written, report.rejected) == (3, 1)
    assert listing[0].startswith("refused ") and (tmp_path / "rejects").read_text().splitlines() == changes


@pytest.mark.parametrize(
    ("bad", "code"), [("0560A2  +PARKS", "URB013"), ("0570D2", "UPD003"), ("0560X2  *X", "URB008")]
)
def test_bad_card_costs_nothing_and_the_rest_is_applied(bad, code, tmp_path):
    cards, report, _ = updated(tmp_path, document([bad, "2040A511CITY PARKS"]))
    assert cards == with_document(document(put=["2040A511CITY PARKS"]))
    assert [(d.code, d.file, d.location) for d in report.diagnostics] == [(code, "changes.txt", "card 1")]


def test_deleting_a_unit_by_other_text_warns(tmp_path):
    cards, report, _ = updated(tmp_path, document(["0560D2  *TREES"]))
    assert cards == with_document(document(without=["0560"])) and codes(report) == ["UPD007"]


def test_added_subdocument_finds_its_parent_in_the_master(tmp_path):
    part = document(number="AVOSSA.69TP101", put=["3010A521IN, AVOSSA.69TP. P.3"], without=["0030"])
    cards, _, _ = updated(tmp_path, part)
    assert "AVOSSA.69TP1013020A522VOSS, ADA. TOWN PARKS. BOSTON, 1969. 19P." in cards


def test_every_sample_document_can_be_revised(tmp_path):
    master = URBANDOC.read_text().splitlines()
    changes = [f"{card[:14]}0990A2  *TREES" for card in master if card[19] == "1"]
    cards, report, _ = updated(tmp_path, changes, master)
    assert cards == sorted(master + changes) and not codes(report, "warning", "error")


def test_cards_revise_a_marc_master_and_spare_what_they_do_not_hold(tmp_path):
    [own], _ = read(save(tmp_path / "deck", document()))
    own.pairs = [
        *((tag, body.replace("VOSS, ADA", "Voss, Ada")) for tag, body in own.pairs),
        ("949", "  \x1faShelf 3"),
    ]
    foreign = record("001 B1", "245 00 $aT /$cby X.", "260 ## $aLyon,$c1970.")
    marcamc.write([own, foreign], tmp_path / "master.mrc")
    changes = save(tmp_path / "changes", document(["2040A511CITY PARKS"]) + document(["2040A511U"], "B1"))
    report = update(tmp_path / "master.mrc", changes, tmp_path / "new.mrc", date="1990-04-30").report
    new, untouched = marcamc.read(tmp_path / "new.mrc")
    assert (
        lines(new) == [line.replace("TOWN PARKS", "CITY PARKS") for line in lines(own)]
        and new.leader[5] == "c"
    )
    assert lines(untouched) == lines(foreign) and codes(report, "error") == ["UPD008"]


def test_print_is_a_master_too(tmp_path):
    update(PRINT, save(tmp_path / "changes", document(["0010D1"], "ADUFRL.66MS")), tmp_path / "new.txt")
    whole, _ = punch(PRINT, tmp_path, "urbandoc")
    assert (tmp_path / "new.txt").read_text().splitlines() == [card for card in whole if "ADUFRL" not in card]


def test_command_lists_the_changes_and_never_replaces_an_input(tmp_path):
    master = save(tmp_path / "master.txt", URBANDOC.read_bytes())
    changes = save(tmp_path / "changes.txt", (SAMPLES / "urbandoc/changes.txt").read_bytes())
    done = run("update", master, changes, "-o", tmp_path / "new.txt")
    assert done.returncode == 0 and done.stdout.endswith("1 added, 1 revised, 1 deleted.\n")
    assert run("update", tmp_path / "new.txt", changes, "-o", tmp_path / "twice.txt").returncode == 1
    for arguments in (["-o", master], ["-o", changes], ["-o", tmp_path / "x.txt", "--rejects", master]):
        assert run("update", master, changes, *arguments).returncode == 2
    assert master.read_bytes() == URBANDOC.read_bytes() and not (tmp_path / "x.txt").exists()


def test_bad_cards_of_an_applied_revision_are_saved(tmp_path):
    changes = document(["0560A2  +PARKS", "0570D2", "0580X2  *X", "2040A511CITY PARKS"])
    updated(tmp_path, changes, rejects=tmp_path / "rejects")
    assert (tmp_path / "rejects").read_text().splitlines() == changes[:3]


def test_document_is_not_deleted_by_cards_that_also_add_to_it(tmp_path):
    cards, report, _ = updated(tmp_path, document(["0010D1", "0580A2  *TREES"]))
    assert cards == MASTER and codes(report) == ["UPD008"] and report.rejected == 1


def test_finding_about_the_whole_deck_is_not_laid_on_a_document(tmp_path):
    changes = document(["0580A2  *TREES"]) + document(["0580A2  *TREES"], "KKKKK..69TP")
    _, report, _ = updated(tmp_path, changes + document(["0600A2  *LAKES"]))
    assert [(d.code, d.file, d.record) for d in report.diagnostics] == [("CRD001", "changes.txt", None)]
