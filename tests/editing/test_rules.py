"""Each kind of rule, on records made for it."""

import io
from pathlib import Path

import pymarc
import pytest

import marcamc
from tests.support import LEADER, SAMPLES, codes, lines, record, run

FIXED = "008 900430i19001950xx                  und d"


def source(*records):
    stream = io.BytesIO()
    marcamc.write(records, stream, to_format="marcxml")
    return io.BytesIO(stream.getvalue())


def edited(fields, *rules, **options):
    """The fields after the rules, as pymarc reads them, and the result."""
    output = io.BytesIO()
    result = marcamc.edit(source(record(*fields)), output, do=rules, to_format="iso2709", **options)
    return lines(pymarc.Record(output.getvalue())), result


# fmt: off
@pytest.mark.parametrize(("rule", "before", "after"), [
    ("delete 9XX", ["245 00 $aA", "910 ## $ax", "999 ## $ay"], ["245 00 $aA"]),
    ("DELETE xx9", ["099 ## $a1", "245 00 $aA", "949 ## $ay"], ["245 00 $aA"]),
    ("delete 856$z", ["856 40 $uU$zNote$zMore", "856 40 $zOnly"], ["856 40 $uU"]),
    ("delete 650 if 650/ind2:7", ["650 #0 $aA", "650 #7 $aB$2fast"], ["650 #0 $aA"]),
    ("delete 6XX if NOT has:6XX$2", ["600 10 $aA", "650 #7 $aB$2fast"], ["650 #7 $aB$2fast"]),
    ('delete 500 if 500$a~"^Gift" where has:541', ["500 ## $aGift", "500 ## $aA Gift", "541 ## $aX"],
     ["500 ## $aA Gift", "541 ## $aX"]),
    ("delete 500 where has:541", ["500 ## $aGift"], ["500 ## $aGift"]),
    ("add 040 ## $aXxHa$beng", ["001 1", "245 00 $aA", "049 ## $ax"],
     ["001 1", "040 ## $aXxHa$beng", "245 00 $aA", "049 ## $ax"]),
    ("add 500 ## $aUse only if needed, where found", ["500 ## $aA", "650 #0 $aB"],
     ["500 ## $aA", "500 ## $aUse only if needed, where found", "650 #0 $aB"]),
    ("add 500 ## $aA", ["500 ## $aA"], ["500 ## $aA"]),
    ("add 500 ## $aOld where date:-1910", [FIXED], [FIXED, "500 ## $aOld"]),
    ("add 099 ## $a{001|upper}", ["001 ms-1"], ["001 ms-1", "099 ## $aMS-1"]),
    ("add 099 ## $a{090$a}", ["001 ms-1"], ["001 ms-1"]),
    ("add 099 ## $a{090$a|or:001}", ["001 ms-1"], ["001 ms-1", "099 ## $ams-1"]),
    ("add 653 ## $a{650$a} ({008/07-10})", [FIXED, "650 #0 $aA", "650 #0 $aB"],
     [FIXED, "650 #0 $aA", "650 #0 $aB", "653 ## $aA (1900)", "653 ## $aB (1900)"]),
    ("add 740 ?2 $a{505$a}", ["505 0# $aThe mill"], ["505 0# $aThe mill", "740 42 $aThe mill"]),
    ("set 008/35-37 eng", [FIXED], [FIXED.replace("und", "eng")]),
    ("set 008/35-37 {041$a}", [FIXED, "041 0# $afre"], [FIXED.replace("und", "fre"), "041 0# $afre"]),
    ("set 650/ind2 #", ["650 #0 $aA"], ["650 ## $aA"]),
    ("set 852$b Reading room", ["852 ## $aA$hH", "852 ## $aA$bOld"],
     ["852 ## $aA$bReading room$hH", "852 ## $aA$bReading room"]),
    ("set 650$2 local if 650/ind2:7", ["650 #7 $aA$zZ", "650 #0 $aB"],
     ["650 #7 $aA$zZ$2local", "650 #0 $aB"]),
    ("set 650$a {650$a|capitalize}", ["650 #4 $aMILLS", "650 #4 $aDAMS"],
     ["650 #4 $aMills", "650 #4 $aDams"]),
    ("set 003 XxHa", ["001 1", "245 00 $aA"], ["001 1", "003 XxHa", "245 00 $aA"]),
    ('replace 856$u "http://old/" "https://new/"', ["856 40 $uhttp://old/a.b$zhttp://old/"],
     ["856 40 $uhttps://new/a.b$zhttp://old/"]),
    ("replace 500 '.' '\\1'", ["500 ## $aA.B"], ["500 ## $aA\\1B"]),
    ('replace 100$a ~"^(\\w+) (\\w+)$" "\\2, \\1"', ["100 1# $aAnn Quill"], ["100 1# $aQuill, Ann"]),
    ('replace 245$h "[text]" ""', ["245 00 $aA$h[text]"], ["245 00 $aA"]),
    ('replace 500 "Café" "Thé"', ["500 ## $aCafe\u0301"], ["500 ## $aThe\u0301"]),
    ('replace 500 ~"A" "\\037z"', ["500 ## $aAB"], ["500 ## $a zB"]),
    ("replace 008/35-37 und ###", [FIXED], [FIXED.replace("und", "   ")]),
    ("move 690 650", ["650 #0 $aA", "655 #7 $aG", "690 #4 $aB"], ["650 #0 $aA", "650 #4 $aB", "655 #7 $aG"]),
    ("move 650$x 650$v if 650$x:maps", ["650 #0 $aA$xMaps$zZ", "650 #0 $aB$xLaw"],
     ["650 #0 $aA$vMaps$zZ", "650 #0 $aB$xLaw"]),
    ("move 035$a 001", ["035 ## $a7"], ["001 7"]),
    ("move 260$bc 264", ["260 ## $aP$bQ$c1900"], ["260 ## $aP", "264 ## $bQ$c1900"]),
    ("copy 090 099", ["090 ## $a1"], ["090 ## $a1", "099 ## $a1"]),
    ("copy 260$c 264$c", ["260 ## $aP$c1900"], ["260 ## $aP$c1900", "264 ## $c1900"]),
    ("copy 260$c 264$c", ["260 ## $c1900", "264 #1 $aP"], ["260 ## $c1900", "264 #1 $aP$c1900"]),
    ("copy 001 035$a", ["001 7"], ["001 7", "035 ## $a7"]),
    ("copy 008/35-37 041$a", [FIXED], [FIXED, "041 ## $aund"]),
])
def test_rule(rule, before, after):
    fields, result = edited(before, rule)
    assert fields == after
    assert (result.changed, codes(result.report)) == ((0, ["EDT003"]) if before == after else (1, []))


LINKED = ["245 00 $aA", "690 #4 $6880-01$aMoscow$xMaps", "880 #4 $6690-01/(N$aМосква$xКарты"]


# fmt: off
@pytest.mark.parametrize(("rule", "after"), [
    ("delete 690", []),
    ("delete 690$ax", []),
    ("delete 690$x", ["690 #4 $6880-01$aMoscow", "880 #4 $6690-01/(N$aМосква"]),
    ("delete 880", ["690 #4 $aMoscow$xMaps"]),
    ("delete 690$6", ["690 #4 $aMoscow$xMaps", "880 #4 $6690-00/(N$aМосква$xКарты"]),
    ("set 690/ind2 7", ["690 #7 $6880-01$aMoscow$xMaps", "880 #7 $6690-01/(N$aМосква$xКарты"]),
    ("set 690$a Moskva", ["690 #4 $6880-01$aMoskva$xMaps", LINKED[2]]),
    ("move 690 651", ["651 #4 $6880-01$aMoscow$xMaps", "880 #4 $6651-01/(N$aМосква$xКарты"]),
    ("move 690$x 690$v", ["690 #4 $6880-01$aMoscow$vMaps", "880 #4 $6690-01/(N$aМосква$vКарты"]),
    ("copy 690 651", ["651 #4 $6880-02$aMoscow$xMaps", *LINKED[1:], "880 #4 $6651-02/(N$aМосква$xКарты"]),
])
def test_880_follows_its_field(rule, after):
    assert edited(LINKED, rule)[0][1:] == after


def test_880_with_no_partner_counts_as_the_field_that_it_stands_for():
    fields = ["245 00 $aA", "880 ## $6541-00/(N$aДар", "880 ## $6500-00/(N$aТекст"]
    assert edited(fields, "delete 541", "move 500 590")[0][1:] == ["880 ## $6590-00/(N$aТекст"]


def test_leader_can_be_set():
    output = io.BytesIO()
    marcamc.edit(source(record("001 1")), output, do="set LDR/06-07 tm", to_format="iso2709")
    assert output.getvalue()[5:9].decode() == LEADER[5] + "tm" + LEADER[8]


@pytest.mark.parametrize(
    ("rule", "fields"),
    [
        ("set 008/35-37 eng", ["008 900430"]),
        ("set 008/35-37 {546$a}", [FIXED, "546 ## $aEnglish"]),
        ("move 035$a 001", ["035 ## $a1", "035 ## $a2"]),
    ],
)
def test_value_with_no_place_changes_nothing_and_is_a_warning(rule, fields):
    after, result = edited(fields, rule)
    assert (after, codes(result.report)) == (fields, ["EDT004", "EDT003"])


@pytest.mark.parametrize(
    ("rule", "words", "pointed_at"),
    [
        ("delte 650", 'Did you mean "delete"', "delte"),
        ("delete 65", "is no field", "65"),
        ("delete 650 651", "more than the rule takes", "651"),
        ("delete 008/35-37", "`set` it", "008"),
        ("set 008/35-37 en", "3 positions", "en"),
        ("set LDR/09 a", "--output-encoding", "a"),
        ("add 500 $aNote", "two indicators", "500"),
        ("add 099 ## $a{TITLE}", "goes an address", "099"),
        ("add 099 ## $a{001|uper}", '"upper"', "099"),
        ('replace 500 ~"(a" "b"', "not a regular expression", '"(a"'),
        ('replace 500 ~"a" "\\2"', "cannot be used", '"a"'),
        ('replace 500 "a b', "no partner", '"a'),
        ("move 001 035", "name the subfield", "035"),
        ("copy 650 6XX", "one tag", "6XX"),
        ("delete 650 if 650/ind2:70", "1 position", "70"),
        ("delete 650 where (has:655", "never closed", "(has"),
    ],
)
def test_mistake_is_pointed_at_before_any_record_is_read(rule, words, pointed_at):
    with pytest.raises(marcamc.MarcamcError, match="rule 2: error EDT001") as error:
        marcamc.edit("no-such-file.mrc", do=["delete 9XX", rule])
    problem, shown, pointer = error.value.diagnostic.message.split("\n")
    assert words in problem
    assert shown[pointer.index("^") :].startswith(pointed_at)


def test_task_of_version_1_runs_before_the_other_rules():
    task = Path(__file__).parent / "data" / "task-v1.toml"
    fields, result = edited(["001 1", "910 ## $ax", "920 ## $ay"], "set 040$e dacs", task=task)
    assert fields == ["001 1", "040 ## $aXxHa$beng$edacs"]
    assert [count[1:] for count in result.rules] == [(1, 2), (1, 1), (1, 1)]


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ('[[rule]]\ndo = "delete"\n[[rule]]\ndoo = "x"\n[[rule]]\ndo = "delete 500"\nwhere = "("', {2, 4, 7}),
        ('version = 2\n[[rule]]\ndo = "delete 500"', {1}),
        ('[[rule]]\ndo = "replace 500 "a" "b""', {2}),
    ],
)
def test_every_mistake_of_a_task_is_given_at_its_line(text, found, tmp_path):
    (tmp_path / "task.toml").write_text(text, "utf-8")
    with pytest.raises(marcamc.MarcamcError, match="EDT001") as error:
        marcamc.edit("no-such-file.mrc", task=tmp_path / "task.toml")
    assert {mistake.line for mistake in error.value.mistakes} >= found


def test_where_chooses_records_and_warns_if_fields_may_be_meant():
    fields, result = edited(["001 1", "650 #0 $aA", "650 #7 $aB"], "delete 650", where="650/ind2:7")
    assert (fields, codes(result.report)) == (["001 1"], ["EDT005"])


@pytest.mark.parametrize("rule", ['replace 500 ~"(a|aa)+$" ""', 'delete 500 if 500~"(a|aa)+$"'])
def test_pattern_that_never_ends_stops_the_run(rule):
    with pytest.raises(marcamc.MarcamcError, match=r"001 7.*SRH006"):
        edited(["001 7", f"500 ## $a{'a' * 80}!"], rule)


def test_dry_run_shows_before_and_after_and_writes_nothing(tmp_path):
    papers = SAMPLES / "marc/papers.mrc"
    done = run("edit", papers, "--do", "set 245/ind1 9", "--dry-run", "-o", "x.mrc", cwd=tmp_path)
    shown = done.stdout.splitlines()
    assert (shown[1][:6], shown[2][:7], shown[1][7:]) == ("- 245 ", "+ 245 9", shown[2][7:])
    assert "would be changed" in done.stderr
    assert list(tmp_path.iterdir()) == []


def test_report_lists_each_change(tmp_path):
    _, result = edited(["090 ## $a<b>"], "move 090 099", report=tmp_path / "edit.html")
    assert [(change.rule, change.before, change.after) for change in result.changes] == [
        (1, "090 ## $a<b>", "099 ## $a<b>")
    ]
    assert "099 ## $a&lt;b&gt;" in (tmp_path / "edit.html").read_text("utf-8")


@pytest.mark.parametrize("name", ["papers.mrc", "papers-marc8.mrc"])
def test_untouched_records_keep_their_bytes_and_the_others_their_encoding(name, tmp_path):
    first = next(marcamc.read(SAMPLES / "marc" / name))["001"].data
    rule = "add 500 ## $aDon de Mme Noël"
    marcamc.edit(SAMPLES / "marc" / name, tmp_path / name, do=rule, where=f'number:"{first}"')
    old, new = (path.read_bytes().split(b"\x1d") for path in (SAMPLES / "marc" / name, tmp_path / name))
    assert (new[1:], new[0][9]) == (old[1:], old[0][9])
    assert "Mme Noël" in str(pymarc.Record(new[0] + b"\x1d"))


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ("remove 949", 'Did you mean "delete"'),
        ("delete 856 $z", "An address has no blanks"),
        ("delete 650 if NOT ind2:0", "as in 650/ind2:7"),
        ("delete 650 if 650/ind2=7", "as in 650/ind2:7"),
        ("add 541 ## $aBought for $45.00", "would be subfield $4"),
        ("set 852$b = Vault", "needs no ="),
        ('replace 100$a ~"(.+) (.+)" "$2, $1"', r"write \2 for the group"),
    ],
)
def test_habit_of_another_program_is_refused_and_not_misread(rule, words):
    with pytest.raises(marcamc.MarcamcError) as error:
        edited(["001 1"], rule)
    assert words in error.value.diagnostic.message


def test_dollar_sign_can_still_be_written():
    rules = 'replace 500$a ~"USD (5)" "$$1\\1"', "add 541 ## $aBought for $$45.00 $5XxHa"
    assert edited(["500 ## $aUSD 5"], *rules)[0] == ["500 ## $a$15", "541 ## $aBought for $45.00$5XxHa"]


def test_value_gets_a_field_of_its_own_where_its_subfield_may_not_be_repeated():
    rules = "copy 001 035$a", "copy 008/35-37 041$a"
    fields, _ = edited(["001 1", FIXED, "035 ## $a(X)9", "041 0# $aeng"], *rules)
    assert fields[2:] == ["035 ## $a(X)9", "035 ## $a1", "041 0# $aeng$aund"]


@pytest.mark.parametrize("rule", ["replace 008 und english", "set 008 eng"])
def test_008_keeps_its_length(rule):
    fields, result = edited(["001 1", FIXED], rule)
    assert (fields, codes(result.report)[0]) == (["001 1", FIXED], "EDT004")


def test_adding_a_second_of_a_field_that_may_stand_once_draws_a_warning():
    _, result = edited(["040 ## $aA", "500 ## $aA"], "add 040 ## $aB", "add 500 ## $aB")
    assert [(found.code, found.tag) for found in result.report.diagnostics] == [("EDT008", "040")]


def test_edited_unimarc_is_not_written_as_marc8():
    general = "100 ## $a19900430d1990    m  y0frey50      ba"
    data = io.BytesIO()
    marcamc.write([record("001 1", general, "200 1# $aÉté", "999 ## $ax")], data, to_format="iso2709")
    unflagged, output = data.getvalue()[:9] + b" " + data.getvalue()[10:], io.BytesIO()
    marcamc.edit(io.BytesIO(unflagged), output, do="delete 999", to_format="iso2709")
    assert "Été".encode() in output.getvalue()
