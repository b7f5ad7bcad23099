import pytest

from tests.support import codes

pytestmark = pytest.mark.filterwarnings("ignore:.*rejected")


@pytest.mark.parametrize(
    ("template", "a", "b", "field"),
    [
        ("245 10 $a{a} $f{B}", "Papers", "1900", "245 10 $aPapers$f1900"),
        ("245 10 $a{A} $f{B}", " Papers ", "", "245 10 $aPapers"),
        ("655 #7 $a{A} $2aat", "", "x", None),
        ("500 ## $aPrice: $${A} {{net}}", "4", "", "500 ## $aPrice: $4 {net}"),
        ("500 ## $a{A}", "{B} $b __import__", "x", "500 ## $a{B} $b __import__"),
        ("500 ## $a{A} ({B})", "Lima", "", "500 ## $aLima"),
        ("500 ## $a{A} ({B}).", "Lima", "Peru", "500 ## $aLima (Peru)."),
        ("500 ## $a{A}, {B}", "", "Ada", "500 ## $aAda"),
        ("500 ## $a{A}-{B}", "1900", "1910", "500 ## $a1900-1910"),
        ("500 ## $a{A} to {B}", "1900", "1910", "500 ## $a1900 to 1910"),
        ("500 ## $aBox {A}, folder {B}", "", "3", "500 ## $afolder 3"),
        ("300 ## $a{A} p. ; {B} cm", "", "24", "300 ## $a24 cm"),
        ("300 ## $a{A} p. ; {B} cm", "96", "", "300 ## $a96 p."),
        ("852 ## $c{A|split}", "one; ; two;", "", "852 ## $cone$ctwo"),
        ("852 ## $c{A|split:',',/}", "one,two/three", "", "852 ## $cone$ctwo$cthree"),
        ("500 ## $a{A|split|rest|distinct|join:' + '}", "x;y;y;z", "", "500 ## $ay + z"),
        ("500 ## $a{A|match:'(\\d{4})s'}", "the 1920s", "", "500 ## $a1920"),
        ("500 ## $a{A|replace:old,new|upper}", "old town", "", "500 ## $aNEW TOWN"),
        ("264 #1 $a{A|after:','} $b{A|before:','}", "Anaya", "", "264 #1 $bAnaya"),
        ("300 ## $a{A|number} $b{B|number}", "100", "0.50", "300 ## $a100$b0.5"),
        ("245 00 $a{A|default:'[Untitled]'}", "", "x", "245 00 $a[Untitled]"),
        ("245 00 $a{A|or:B}", "", "Name", "245 00 $aName"),
        ("245 00 $f{A|with:B,-}", "1890", "1925", "245 00 $f1890-1925"),
        ("245 00 $f{A|through:B}", "1890", "1925.0", "245 00 $f1890-1925"),
        ("245 00 $f{A|through:B}", "1890", "1890", "245 00 $f1890"),
        ("020 ## $a{A|isbn} $z{B|isbn}", "0-306-40615-2", "0-306-40615-3", "020 ## $a0306406152"),
        ("700 1# $a{A|invert:spanish}", "Ana Ruiz Soto", "", "700 1# $aRuiz Soto, Ana"),
        ("041 ## $a{A|languages}", "Español y francés", "", "041 ## $aspa$afre"),
        ("700 ?# $a{A|invert|life_dates}", "Ada Voss (1889-1975)", "", "700 1# $aVoss, Ada,$d1889-1975"),
        ("700 ?# $a{A}", "Voss family", "", "700 3# $aVoss family"),
        ("700 ?# $a{A}", "Homer", "", "700 0# $aHomer"),
        (
            "650 #4 $a{A|subdivisions}",
            "Mills -- History--1900--Maps",
            "",
            "650 #4 $aMills$xHistory$y1900$vMaps",
        ),
        ("650 #4 $a{A|subdivisions|squeeze|upper}", "Old  mills--Maps", "", "650 #4 $aOLD MILLS$vMAPS"),
        ("740 ?2 $a{A}", "The mill", "", "740 42 $aThe mill"),
        ("035 ## $a{@row}", "x", "", "035 ## $a2"),
    ],
)
def test_template_gives(convert, template, a, b, field):
    [record], _ = convert(
        f"[[field]]\nmarc = '001 {{ID}}'\n[[field]]\nmarc = '''{template}'''", f"ID|A|B\n1|{a}|{b}\n"
    )
    assert record[3:] == ([field] if field else [])


def test_control_characters_in_a_cell_cannot_make_subfields(convert):
    [record], report = convert('[[field]]\nmarc = "500 ## $a{A}"', 'A|B\n"one\x1fbtwo\r\n three"|x\n')
    assert record[2] == "500 ## $aone btwo three"
    assert codes(report, "warning") == ["XWK016"]


def test_leader_and_008_have_archival_defaults_and_follow_the_fields(convert):
    crosswalk = '[[field]]\nmarc = "245 00 $a{T} $f{D}"\n[[field]]\nmarc = "041 ## $a{L}"'
    [record], _ = convert(crosswalk, "T|D|L\nPapers|1914-83|ger\n")
    assert record[:2] == ["LDR 00000npcaa2200000uu 4500", f"008 900430i19141983xx {' ' * 17}ger d"]
    assert [line[:3] for line in record[2:]] == ["041", "245"]


def test_leader_and_008_are_set_by_name_position_or_column(convert):
    crosswalk = """
        [record]
        type = "{KIND}"
        dates = "{D}"
        place = "Mexico"
        "LDR/17" = "7"
        "008/23" = "a"
        [[field]]
        marc = "001 {@row}"
    """
    (book, odd), report = convert(crosswalk, "KIND|D\nText|[193-]\nscroll|1950-1920\n")
    assert (book[0][10:13], book[0][21], book[2][10:22], book[2][27]) == ("am ", "7", "s193u    mx ", "a")
    assert (odd[0][10:12], odd[2][10:19]) == ("pc", "nuuuuuuuu")
    assert [(d.code, d.location) for d in report.diagnostics] == [
        ("XWK014", "row 3, column KIND"),
        ("XWK011", "row 3, column D"),
    ]


@pytest.mark.parametrize(
    ("policy", "fields", "found"),
    [
        ("warn", [[]], ["XWK009"]),
        ("ignore", [[]], []),
        ("keep", [["500 ## $aZ"]], []),
        ("reject", [], ["XWK008"]),
    ],
)
def test_unlisted_code_follows_the_stated_policy(convert, policy, fields, found):
    crosswalk = f"""
        codes.list = {{ missing = "{policy}", values.A = "a" }}
        field = [{{ marc = "001 {{ID}}" }}, {{ marc = "500 ## $a{{C|code:list}}" }}]
    """
    records, report = convert(crosswalk, "ID|C\n1|Z\n")
    assert ([record[3:] for record in records], codes(report)) == (fields, found)


def test_name_of_an_unlisted_type_is_never_dropped_silently_however_often_it_comes(convert):
    crosswalk = '[[field]]\nmarc = "001 {@row}"\n[[field]]\nby = "T"\nmarc.P = "100 1# $a{N}"'
    _, report = convert(crosswalk, "N|T\nVoss|Q\nVoss|Q\n|Q\n")
    assert [(d.code, d.location) for d in report.diagnostics] == [
        ("XWK009", f"row {n}, column T") for n in (2, 3)
    ]


def test_split_column_gives_a_field_for_each_value_by_its_kind(convert):
    crosswalk = """
        [[field]]
        each = "N|split"
        by = "N|name_kind"
        marc.person = "700 1# $a{N|invert}"
        marc.body = "710 2# $a{N}"
    """
    [record], _ = convert(crosswalk, "N|X\nAda Voss; Esker Boom Company|x\n")
    assert record[2:] == ["700 1# $aVoss, Ada", "710 2# $aEsker Boom Company"]


def test_row_that_gives_no_field_is_rejected(convert):
    records, report = convert('[[field]]\nmarc = "245 00 $a{T}"', "T|X\n|private\nPapers|\n")
    assert (len(records), report.rejected, codes(report, "error")) == (1, 1, ["XWK019"])


@pytest.mark.parametrize("when", ['"OPEN"', "{ OPEN = true }", '{ OPEN = "T" }'])
def test_false_logical_does_not_meet_a_condition(convert, when):
    crosswalk = f'[[field]]\nmarc = "001 {{ID}}"\n[[field]]\nwhen = {when}\nmarc = "506 0# $aOpen."'
    records, _ = convert(crosswalk, "ID|OPEN\n1|true\n2|false\n")
    assert [record[3:] for record in records] == [["506 0# $aOpen."], []]


def test_numeric_codes_match_by_value_unless_listed_as_written(convert):
    crosswalk = '[codes.c]\nvalues.1 = "one"\nvalues.01 = "nought one"\nvalues.2 = "two"\n'
    records, _ = convert(crosswalk + '[[field]]\nmarc = "500 ## $a{A|code:c}"', "A|B\n1|x\n01|x\n2.00|x\n")
    assert [record[2][9:] for record in records] == ["one", "nought one", "two"]


@pytest.mark.parametrize(
    ("templates", "code"),
    [
        (["100 1# $a{A}", "110 2# $a{B}"], "XWK021"),
        (["008 {A}", "500 ## $a{B}"], "XWK021"),
        (["020 ## $a{A|isbn}", "500 ## $a{B}"], "XWK022"),
    ],
)
def test_what_marc_does_not_allow_draws_a_warning(convert, templates, code):
    crosswalk = "".join(f'[[field]]\nmarc = "{template}"\n' for template in templates)
    _, report = convert(crosswalk, "A|B\n0306406153|x\n|y\n")
    assert [(d.code, d.location[:5]) for d in report.diagnostics] == [(code, "row 2")]
