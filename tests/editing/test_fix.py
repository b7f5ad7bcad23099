"""`edit --fix`: what it mends, what it leaves, and that `validate` foretells it."""

import io
import json
import random
import re
from collections import Counter

import pymarc
import pytest

import marcamc
from marcamc.core.record import Record, subfields
from tests.support import codes, lines, record, run, shared
from tests.validation.records import AMC, FIXED, fixed, leader, varied

BOOK = "LDR 00000nam a2200000   4500"
BOOK_008 = "240311i18891946ohu           000 0 eng d"


def as_bytes(*records, **options):
    stream = io.BytesIO()
    marcamc.write(records, stream, to_format="iso2709", **options)
    return stream.getvalue()


def mend(data, **options):
    output = io.BytesIO()
    result = marcamc.edit(io.BytesIO(data), output, fix=True, to_format="iso2709", jobs=1, **options)
    return output.getvalue(), result


def findings(data, profile=None):
    return list(marcamc.validate(io.BytesIO(data), profile, jobs=1).diagnostics)


def places(found):
    return Counter((one.position, one.code, one.tag) for one in found)


# fmt: off
@pytest.mark.parametrize(("code", "before", "after"), [
    ("VAL002", ["245 10 $aA", "245 10 $aA"], ["245 10 $aA"]),
    ("VAL003", ["500 00 $aA"], ["500 ## $aA"]),
    ("VAL003", ["245 ## $aThe mill"], ["245 14 $aThe mill"]),
    ("VAL003", ["490 ## $aA"], ["490 0# $aA"]),
    ("VAL003", ["650 ## $aA$2aat"], ["650 #7 $aA$2aat"]),
    ("VAL006", ["440 #0 $aThe mills ;$v3"], ["490 1# $aThe mills ;$v3", "830 #4 $aThe mills ;$v3"]),
    ("VAL006", ["755 ## $aA$2aat", "755 ## $aB"], ["655 #7 $aA$2aat", "655 #4 $aB"]),
    ("VAL006", ["570 ## $6880-01$aA", "880 ## $6570-01$aБ"], ["500 ## $6880-01$aA", "880 ## $6500-01$aБ"]),
    ("VAL007", ["700 21 $6880-01$aA, B", "880 21 $6700-01$aБ"],
     ["700 1# $6880-01$aA, B", "880 1# $6700-01$aБ"]),
    ("VAL007", ["700 1# $aA, B", "700 10 $aA, B"], ["700 1# $aA, B"]),
    ("VAL008", ["561 ## $aGiven$b1950."], ["561 ## $aGiven 1950."]),
    ("VAL012", [fixed(23, "p")], [fixed(23, "r")]),
    ("VAL012", [BOOK, fixed(32, "1", BOOK_008)], [BOOK, f"008 {BOOK_008}"]),
    ("VAL016", [f"008 {FIXED}  "], []),
    ("VAL016", [f"008 {FIXED[:38]}"], [fixed(39, " ")]),
    ("VAL019", ["005 20240311101500"], ["005 20240311101500.0"]),
    ("VAL020", ["245 10 $aA", fixed(6, "n        ")], ["245 10 $aA", fixed(6, "nuuuuuuuu")]),
    ("VAL021", ["245 10 $aA", fixed(6, "s1900uuuu")], ["245 10 $aA", fixed(6, "s1900    ")]),
    ("VAL026", ["007 ajraazab"], ["007 aj aazab"]),
    ("VAL030", [fixed(15, " fr")], [fixed(15, "fr ")]),
    ("VAL031", [fixed(35, "scr"), "041 1# $ascr$heng"], [fixed(35, "hrv"), "041 1# $ahrv$heng"]),
    ("VAL032", ["041 0# $aENGFRE"], ["041 0# $aeng$afre"]),
    ("VAL033", ["043 ## $a n-us$ae-fr---"], ["043 ## $an-us---$ae-fr---"]),
    ("VAL034", ["041 0# $aengger"], ["041 0# $aeng$ager"]),
    ("VAL036", ["045 ## $bd1941"], ["045 0# $bd1941"]),
    ("VAL037", ["700 1# $aA, B$4 AUT"], ["700 1# $aA, B$4aut"]),
    ("VAL042", ["100", "245 10 $6880-01$aA", "880 10 $6245-01$aБ"],
     ["100", "245 00 $6880-01$aA", "880 00 $6245-01$aБ"]),
    ("VAL044", ["245 10 $aAn old mill"], ["245 13 $aAn old mill"]),
    ("VAL044", ["245 14 $aOld mills"], ["245 10 $aOld mills"]),
    ("VAL046", ["650 #4 $aA$2aat"], ["650 #7 $aA$2aat"]),
    ("VAL055", ["650 #0 $aA", "650 #0 $aB", "650 #0 $aA", "650 #0 $aA"], ["650 #0 $aA", "650 #0 $aB"]),
    ("VAL056", ["650 #0 $aA$x $zB", "500 ## $a"], ["650 #0 $aA$zB"]),
    ("VAL057", ["500 ## $aOne.  Two \n\tthree\n"], ["500 ## $aOne.  Two three"]),
    ("VAL103", ["655 #7 $aA$2AAT"], ["655 #7 $aA$2aat"]),
    ("VAL105", ["336 ## $atext$btxt$2rdamedia"], ["336 ## $atext$btxt$2rdacontent"]),
    ("VAL111", ["500 ## $aCaf&eacute; mill"], ["500 ## $aCafé mill"]),
])
def test_a_finding_with_one_answer_is_mended(code, before, after):
    data = as_bytes(varied(*before))
    found = findings(data)
    output, result = mend(data)
    assert lines(pymarc.Record(output)) == lines(varied(*after))
    assert code in result.mended and all(one.fixable for one in found) and not findings(output)
    assert result.mended == Counter(one.code for one in found)


@pytest.mark.parametrize("changes", [
    ["LKR ## $aUP$b1"], ["039 0# $a2"], ["870 10 $aQuil, O."], ["245 10 $aA", "245 10 $aB"],
    ["650 ## $aA"], ["700 ## $aA, B"], ["651 20 $aMill Company"], ["535 3# $aA"],
    ["650 #0 $aA$2aat"], ["650 #7 $aA$2lchs"], ["650 #0 $a$xHistory"], ["245 10 $a"],
    ["852 ## $aA", "852 ## $aA"], ["245 1# $aDie Welt"], ["245 1# $aThe Hague"], ["245 1# $aal-Kitab"],
    [fixed(15, "AU ")], [fixed(15, "cs ")], [fixed(23, "t")], [leader(17, "I")], [f"008 {FIXED[2:]}"],
    [f"008 {FIXED[:6]}?{FIXED[7:38]}"], ["045 ## $bd1941$bd1945"], ["490 1# $aA"],
    ["440 #0 $aA$x1234-5678"], ["500 ## $a<b>A &amp; B</b>"], ["500 ## $aA\x07B"],
    ["500 ## $6880-01$a", "880 ## $6500-01$aБ"], ["856 40 $uhttp://example.org/a\nb"],
])
def test_a_finding_that_needs_judgement_is_left_with_its_bytes(changes):
    data = as_bytes(varied(*changes))
    found = findings(data)
    output, result = mend(data)
    assert found and not any(one.fixable for one in found)
    assert (output, result.changed, result.mended) == (data, 0, {})
# fmt: on


@pytest.mark.parametrize("profile", [None, "marc21", "amc"])
def test_an_amc_record_stays_amc(profile):
    obsolete = f"LDR {AMC}", "851 ## $aVault", "700 21 $aA, B", "041 0# $aengger", fixed(23, "p")
    output, result = mend(as_bytes(varied(*obsolete, "500 ## $a")), profile=profile)
    assert output == as_bytes(varied(*obsolete)) and result.mended == {"VAL056": 1}


def test_a_profile_decides_what_is_mended(tmp_path):
    profile = tmp_path / "site.toml"
    profile.write_text('version = 1\nrequired = ["570"]\n[checks]\nVAL044 = "off"\n')
    kept = "245 10 $aThe mill", "570 ## $aA"
    data = as_bytes(varied(*kept, "043 ## $an-us"))
    assert [one.code for one in findings(data, profile) if one.fixable] == ["VAL033"]
    assert mend(data, profile=profile)[0] == as_bytes(varied(*kept, "043 ## $an-us---"))


def test_a_profile_without_fix_draws_a_warning():
    result = marcamc.edit(io.BytesIO(as_bytes(varied())), do="delete 520", profile="dacs", dry_run=True)
    assert "EDT007" in codes(result.report)


def test_mends_follow_the_rules_in_the_records_that_where_finds():
    other = varied("001 r2", "043 ## $an-us")
    output, result = mend(as_bytes(varied(), other), do="delete 100", where="has:100 AND NOT has:043")
    assert output == as_bytes(varied("100", "245 00 $aQuill papers,$f1889-1946."), other)
    assert (result.changed, result.mended) == (1, {"VAL042": 1})


def test_a_mended_record_stays_in_marc8():
    data = as_bytes(varied("500 ## $aCafé$b"), output_encoding="marc-8")
    assert mend(data)[0] == as_bytes(varied("500 ## $aCafé"), output_encoding="marc-8")


@pytest.mark.parametrize(
    ("encoding", "flag", "code"), [("marc-8", b"a", "VAL058"), ("utf-8", b" ", "MRC014")]
)
def test_a_false_leader_09_is_mended(encoding, flag, code):
    data = as_bytes(varied("500 ## $aCafé à Genève"), output_encoding=encoding)
    output, result = mend(data[:9] + flag + data[10:])
    assert result.mended == {code: 1} and not findings(output)
    assert "Caf" in (text := pymarc.Record(output)["500"]["a"]) and not text.isascii()


def test_a_record_with_bytes_that_cannot_be_read_is_left_whole():
    data = as_bytes(varied("500 ## $aCafé à Genève, été ?", "043 ## $an-us")).replace(b"?", b"\xff")
    assert "RUN011" in {one.code for one in findings(data)}
    assert mend(data)[0] == data


def test_the_commands_show_what_is_mended(tmp_path):
    (tmp_path / "in.mrc").write_bytes(as_bytes(varied("043 ## $an-us", "548 ## $aA")))
    checked = run("validate", "in.mrc", "--report", "found.json", cwd=tmp_path)
    assert "`marcamc edit --fix` would mend 1 finding." in str(checked.stdout)
    saved = json.loads((tmp_path / "found.json").read_text("utf-8"))["diagnostics"]
    assert {one["code"]: one["fixable"] for one in saved} == {"VAL001": False, "VAL033": True}
    tried = run("edit", "in.mrc", "--fix", "--dry-run", "--report", "edit.json", cwd=tmp_path)
    assert "+ 043 ## $an-us---" in str(tried.stdout) and "VAL033" in str(tried.stderr)
    [change] = json.loads((tmp_path / "edit.json").read_text("utf-8"))["diagnostics"]
    assert (change["mends"], change["before"]) == ("VAL033", "043 ## $an-us")


_MORE = record(
    "041 1# $aeng$hger", "043 ## $an-us-oh", "440 #0 $aThe mills.$pOhio ;$v2", "570 ## $aEdited.",
    "650 #7 $aMills$zOhio$2fast", "700 1# $6880-01$aReed, Ann$4aut", "880 1# $6700-01$aРид, Анн",
    "740 4# $aThe weir.", "851 ## $aVault$bEast$eUSA", "755 ## $aDiaries$2aat",
).pairs  # fmt: skip


def mutated(chance, number):
    """A record with a few slips of the kinds that real files have."""
    pairs = varied(f"001 r{number}").pairs + chance.sample(_MORE, chance.randrange(len(_MORE)))
    pairs.sort(key=lambda pair: pair[0])
    for _ in range(chance.randrange(1, 6)):
        place = chance.randrange(2, len(pairs))
        tag, body = pairs[place]
        sign, at = chance.choice(" 012347"), chance.randrange(6, 40)
        slips = [
            [(tag, sign + body[1:])],
            [(tag, body[0] + sign + body[2:])],
            [(tag, body), (tag, body)],
            [(tag, f"{body}\x1f{chance.choice('abxz2')}")],
            [(tag, body + chance.choice([" ", "\n", "fre", " &amp; co"]))],
            [(tag, body.rstrip("-oh"))],
            [(tag, body[:4])],
            [],
        ]
        pairs[place : place + 1] = chance.choice(slips if len(pairs) > 4 else slips[:-1])
        if chance.random() < 0.2:
            old = pairs[1][1]
            pairs[1] = (
                "008",
                chance.choice([old[:38], old + " ", old[:at] + chance.choice("pbn ") + old[at + 1 :]]),
            )
    return Record(str(varied().leader), pairs)


def words(data):
    """The words of each record, but for codes and links."""
    found = []
    for one in marcamc.read(io.BytesIO(data)):
        parts = [part for tag, body in one.pairs if tag > "045" for part in subfields(body)]
        text = " ".join(text for code, text in parts if code not in "246")
        found.append(set(re.findall(r"\w+", re.sub(r"&\w+;", " ", text))))
    return found


def check_the_promises(data, profile=None):
    before = findings(data, profile)
    output, result = mend(data, profile=profile)
    assert places(findings(output, profile)) == places(one for one in before if not one.fixable)
    assert result.mended == Counter(one.code for one in before if one.fixable)
    again, second = mend(output, profile=profile)
    assert again == output and not second.changed
    assert all(old <= new for old, new in zip(words(data), words(output), strict=True))
    return result


@pytest.mark.parametrize(("seed", "profile"), [(1, None), (2, None), (3, "dacs"), (4, "amc")])
def test_fix_removes_just_the_marked_findings_and_a_second_changes_nothing(seed, profile):
    chance = random.Random(seed)
    result = check_the_promises(as_bytes(*(mutated(chance, number) for number in range(150))), profile)
    assert result.changed > 75 and len(result.mended) > 8


@pytest.mark.parametrize("name", ["general/loc-books-100.mrc", "general/marc4j-pride-fixed.mrc"])
def test_the_same_holds_for_real_records(name):
    assert check_the_promises(shared(f"corpus/marc/{name}").read_bytes()).changed
