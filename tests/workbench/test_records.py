import shutil

import pytest

import marcamc
from marcamc.commands.index.registry import BOOKS, KINDS
from marcamc.commands.validate.profile import NAMES
from marcamc.workbench.pages.records.validation import PROFILES
from tests.support import SAMPLES, lines, read_with_pymarc, record
from tests.workbench.support import Client

MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture
def source(tmp_path):
    path = tmp_path / "data" / "papers.mrc"
    path.parent.mkdir()
    marcamc.write(
        [
            record("001 A", "100 1# $aVoss, Ada.", "245 10 $aFerry letters,$f1905.", "650 #0 $aFerries."),
            record("001 B", "245 00 $aMill maps.$b", "548 ## $aFirst", "650 #0 $aMills.", "650 #0 $aMaps."),
            record("001 C", "245 00 $aFerry tickets.", "773 0# $wA", "852 ## $aVault"),
        ],
        path,
    )
    return path


def titles(page):
    return [
        link.text_content().strip()
        for link in page.html.xpath("//main//tbody//td/a[contains(@href, 'record?')]")
    ]


def link(page, words):
    return page.html.xpath("//main//a[contains(normalize-space(), $words)]/@href", words=words)[0]


def saved(client, folder, name="new.mrc", url="edit/save", **more):
    return client.post(url, place=client.place(folder), name=name, **more)


@pytest.mark.parametrize(
    "name",
    [
        "marc/damaged.mrc",
        "ead",
        "biblo/references.txt",
        "clio/entries.txt",
        "shal/subjects.shal",
        "zboray-coded",
    ],
)
def test_every_page_shows_each_kind_of_input(client, name):
    client.work = client.home.open(SAMPLES / name, "records")
    client.post("edit/mend", fix="1")
    for url in ("records", "record?position=1", "tree", "check", "edit", "index", "records/reading"):
        page = client.get(url)
        assert (url, page.status_code) == (url, 200), page.words
        assert "RUN008" not in page.words


def test_list_gives_number_title_creator_and_dates(client, source):
    page = client.open(source)
    assert "3 records" in page.words
    assert "1 A Ferry letters Voss, Ada 1905" in page.words


def test_long_list_is_paged(client, tmp_path):
    marcamc.write((record(f"245 00 $aT{n}") for n in range(1, 1001)), tmp_path / "long.mrc")
    client.open(tmp_path / "long.mrc")
    assert titles(client.get("records?start=998")) == ["T998", "T999", "T1000"]
    assert "T951" in client.get(link(client.get("record?position=970"), "Back to the list")).words


@pytest.mark.parametrize(
    ("search", "expected"),
    [
        ("words=FERR", ["Ferry letters", "Ferry tickets"]),
        ("words=ferr&field=650", ["Ferry letters"]),
        ("words=has:852+OR+mills&field=statement", ["Mill maps", "Ferry tickets"]),
    ],
)
def test_search(client, source, search, expected):
    client.open(source)
    assert titles(client.get(f"records?{search}")) == expected


def test_next_stays_among_the_hits(client, source):
    client.open(source)
    first = client.get(link(client.get("records?words=ferry"), "Ferry letters"))
    assert "Ferry tickets" in client.get(link(first, "Next")).words


@pytest.mark.parametrize(
    ("search", "words"),
    [
        ("words=(mills&field=statement", "never closed"),
        ("words=milks&field=statement", 'Near it: "Mills"'),
        ("words=***", "no letter or digit"),
        ("words=nothing", "Try fewer words"),
    ],
)
def test_search_that_finds_nothing_says_why_and_keeps_its_box(client, source, search, words):
    client.open(source)
    page = client.get(f"records?{search}")
    assert words in page.words
    assert page.html.get_element_by_id("words").value in search


def test_hits_are_saved_as_a_new_file(client, source, tmp_path):
    client.open(source)
    assert "found 2 records" in saved(client, tmp_path, url="records/save-found?query=title:ferry").words
    assert [found["001"].data for found in read_with_pymarc(tmp_path / "new.mrc")] == ["A", "C"]


def test_hits_are_printed(client, source):
    client.open(source)
    pages = client.get(link(client.post("records/print-found?query=title:ferry"), "Open the pages"))
    assert "Ferry tickets" in pages.words
    assert "Mill maps" not in pages.words


def test_rejected_records_are_listed_with_their_reasons(client):
    path = SAMPLES / "marc/damaged.mrc"
    page = client.get(link(client.open(path), "Show"))
    assert len(titles(page)) == marcamc.validate(path).rejected > 0
    assert "This record could not be read" in client.get(link(page, "[Could not be read]")).words


def test_code_page_is_chosen_and_a_wrong_format_can_be_taken_back(client, tmp_path):
    path = tmp_path / "a.mrk"
    path.write_bytes("=LDR  00000nam\\a2200000\\a\\4500\n=245  00$aМир\n".encode("cp866"))
    client.open(path)
    assert titles(client.post("records/reading", encoding="cp866")) == ["Мир"]
    client.post("records/reading", from_format="dbase")
    assert client.get("records").html.get_element_by_id("format").value == "dbase"
    client.post("records/reading", encoding="cp866")
    assert titles(client.get("records")) == ["Мир"]


def test_changed_file_is_read_again(client, source):
    client.open(source)
    marcamc.write([record("245 00 $aAnother.")], source)
    assert titles(client.get("records")) == ["Another"]


def test_findings_are_grouped_with_their_remedy_and_lead_to_the_field(client, source):
    client.open(source)
    page = client.get("check?code=VAL001&severity=error")
    assert "What to do: Correct the tag." in page.words
    assert len(page.html.xpath("//*[@id='kinds']//li")) == len(marcamc.validate(source).kinds())
    marked = client.get(link(page, "Mill maps")).html.xpath("//tr[@class='marked']/th/text()")
    assert marked == ["548"]


def test_finding_leads_to_the_form_only_in_a_marc_file(client, source):
    client.open(source)
    url = link(client.get("check?code=VAL001&severity=error"), "Correct")
    assert "tag=548" in url
    assert "Mill maps" in client.get(url).text
    client.open(SAMPLES / "biblo/references.txt")
    assert "Edit this record" not in client.get("record").words


def test_profile_is_chosen_by_name_or_as_a_file(client, source, tmp_path):
    assert set(PROFILES) == {"", *NAMES}
    client.open(source)
    assert "VAL063" not in client.get("check").text
    assert "VAL063" in client.post("check/profile", profile="dacs").text
    (tmp_path / "own.toml").write_text("version = 1\n[fields.548]\n")
    page = client.post("check/own-profile", place=client.place(tmp_path / "own.toml"))
    assert "records checked" in page.words
    assert "VAL001" not in page.text
    assert client.post("check/profile", profile=str(source)).status_code == 404


def test_tree_nests_parts_and_finds_a_record(client, source):
    client.open(source)
    page = client.get("tree")
    assert page.html.xpath("//li[a/@id='unit-1']//li/a/@id") == ["unit-3"]
    assert "1 other stands alone" in page.words
    assert client.get("tree?at=3&find=1").html.xpath("//a[@class='unit'][@aria-current]/@id") == ["unit-3"]


def test_many_trees_start_closed(client, tmp_path):
    pairs = [(record(f"001 T{n}"), record(f"773 0# $wT{n}")) for n in range(6)]
    marcamc.write([one for pair in pairs for one in pair], tmp_path / "a.mrc")
    client.open(tmp_path / "a.mrc")
    assert client.get("tree").html.xpath("//main//details/@open") == []
    assert len(client.get("tree?at=2").html.xpath("//main//details/@open")) == 6


def test_large_tree_opens_level_by_level(client, tmp_path):
    parts = [record(f"245 00 $aPart {n}", "773 0# $wT") for n in range(1, 451)]
    marcamc.write([record("001 T", "245 00 $aTop"), *parts], tmp_path / "a.mrc")
    client.open(tmp_path / "a.mrc")
    page = client.get(link(client.get("tree"), "Open its 450 parts"))
    assert "Part 201" in client.get(link(page, "Next")).words
    assert client.get("tree?at=440&find=1").html.xpath("//a[@class='unit'][@aria-current]/@id") == [
        "unit-440"
    ]


@pytest.mark.parametrize(
    ("choices", "words", "after"),
    [
        (
            {"action": "replace", "tag": "650", "part": "$a", "old": "Mills", "new": 'Water "mills"'},
            'Replace “Mills” with “Water "mills"” in',
            ['650 #0 $aWater "mills".', "650 #0 $aMaps."],
        ),
        (
            {"action": "delete", "tag": "6XX", "only_words": "map"},
            "only where that field has “map”",
            ["650 #0 $aMills."],
        ),
        (
            {"action": "add", "tag": "500", "text_a": "Cost $5 {sic}", "scope": "lacks", "scope_tag": "852"},
            "“Cost $5 {sic}”, in each record that lacks",
            ["500 ## $aCost $5 {sic}"],
        ),
        (
            {
                "action": "add",
                "tag": "651",
                "text_a": "Ohio",
                "text_v": "Maps",
                "text_2": "local",
                "ind2_651": "7",
            },
            "Ohio Maps",
            ["651 #7 $aOhio$vMaps$2local"],
        ),
        (
            {"action": "set", "tag": "650", "part": "/ind2", "code": "4", "scope": "words", "words": "mill"},
            "in each record that has “mill”",
            ["650 #4 $aMills.", "650 #4 $aMaps."],
        ),
        (
            {"action": "move", "tag": "548", "target": "typed", "target_typed": "599"},
            "Move",
            ["599 ## $aFirst"],
        ),
        (
            {"action": "copy", "tag": "001", "target": "035", "scope": "statement", "words": "NOT has:100"},
            "Copy",
            ["035 ## $aB"],
        ),
    ],
)
def test_rule_of_choices_is_previewed_and_saved_as_the_command_would(
    client, source, tmp_path, choices, words, after
):
    original = source.read_bytes()
    client.open(source)
    page = client.post("edit/add", choices)
    assert words in page.html.get_element_by_id("rule-list").text_content()
    assert "Mill maps" in page.html.get_element_by_id("preview").text_content()
    assert "Change rule 1" in client.get(link(page, "Change rule 1")).words
    assert "3 records written" in saved(client, tmp_path).words
    assert lines(list(marcamc.read(tmp_path / "new.mrc"))[1], after[0][:3]) == after
    marcamc.edit(source, tmp_path / "same.mrc", task=client.work.folder / "edit.toml")
    assert (tmp_path / "same.mrc").read_bytes() == (tmp_path / "new.mrc").read_bytes()
    assert source.read_bytes() == original


def test_preview_marks_the_words_that_change(client, source):
    client.open(source)
    page = client.post("edit/add", action="replace", tag="245", old="Ferry", new="Boat")
    assert "2 of 3 records would change" in page.words
    assert page.html.xpath("//mark/text()") == ["Ferry", "Boat"] * 2


@pytest.mark.parametrize(
    ("choices", "words"),
    [
        ({"action": "delete"}, "Choose the field"),
        ({"action": "replace", "tag": "245"}, "Type the text"),
        ({"action": "set", "tag": "LDR", "part": "/06", "value": "pc"}, "does not fill 1 position"),
        ({"action": "replace", "tag": "245", "old": "(", "is_pattern": "on"}, "not a regular expression"),
    ],
)
def test_rule_that_cannot_work_is_refused_and_not_kept(client, source, choices, words):
    client.open(source)
    assert words in client.post("edit/add", choices).words
    assert not (client.work.folder / "edit.toml").exists()


def test_rules_outlast_a_restart_and_each_can_be_taken_back(client, source):
    client.open(source)
    for tag in ("548", "852", "650"):
        client.post("edit/add", action="delete", tag=tag)
    client.home.close()
    again = Client(client.home.folder)
    again.open(source)

    def rules():
        return [rule.address for rule in marcamc.EditTask.load(again.work.folder / "edit.toml").rules]

    again.post("edit/3/earlier")
    again.post("edit/1/remove")
    assert rules() == ["650", "852"]
    again.post("undo")
    assert rules() == ["548", "650", "852"]
    again.home.close()


def test_rule_is_changed_in_its_place_and_previewed_alone(client, source):
    client.open(source)
    client.post(
        "edit/add", action="replace", tag="245", old="Fery", new="Boat", scope="words", words='"ferry" t'
    )
    page = client.post("edit/add", action="delete", tag="548")
    assert "Changes nothing" in page.words
    form = client.get(link(page, "Change rule 1")).html.get_element_by_id("new-rule")
    page = client.post("edit/add", dict(form.form_values()) | {"old": "Ferry"})
    assert "2 of 3 records would change" in page.words
    preview = client.get("edit?rule=1").html.get_element_by_id("preview").text_content()
    assert "Boat tickets" in preview
    assert "Mill maps" not in preview


def test_export_says_that_it_does_not_apply_the_rules(client, source):
    client.open(source)
    assert "not applied here" not in client.get("export").words
    client.post("edit/add", action="delete", tag="548")
    assert "not applied here" in client.get("export").words


def test_last_rule_can_be_removed(client, source):
    client.open(source)
    client.post("edit/add", action="delete", tag="548")
    assert "Add a rule, and each field" in client.post("edit/1/remove").words


def test_rule_that_the_form_cannot_make_is_kept_and_not_offered_for_change(client, source, tmp_path):
    (tmp_path / "task.toml").write_text("[[rule]]\ndo = 'add 099 ## $a{001}'\n")
    client.open(source)
    page = client.post("edit/task", place=client.place(tmp_path / "task.toml"))
    assert "099 ## $aB" in page.words
    assert "Change rule 1" not in page.words


def test_mending_leads_to_a_file_with_fewer_findings(client, source, tmp_path):
    client.open(source)
    assert "VAL056" in client.get("check").text
    assert (
        "$aMill maps.$b" in client.post("edit/mend", fix="1").html.get_element_by_id("preview").text_content()
    )
    saved(client, tmp_path)
    client.post("records/open", place=client.place(tmp_path / "new.mrc"))
    assert "VAL056" not in client.get(client.url.replace("/records", "/check")).text


def test_source_is_never_replaced_and_another_file_only_when_confirmed(client, source):
    original, other = source.read_bytes(), shutil.copy(source, source.with_name("new.mrc"))
    client.open(source)
    client.post("edit/add", action="delete", tag="650")
    assert "never changed" in saved(client, source.parent, source.name).words
    question = saved(client, source.parent).html.get_element_by_id("asked").text
    assert source.read_bytes() == other.read_bytes() == original
    saved(client, source.parent, confirmed=question)
    assert other.read_bytes() != original


def test_edited_finding_aid_keeps_its_format_and_its_internal_notes(client, tmp_path):
    path = tmp_path / "aid.xml"
    given = record("001 A", "245 00 $aOld papers.", "561 0# $aSecret owner.")
    marcamc.write([given], tmp_path / "made", to_format="ead", include_private=True)
    shutil.copy(next((tmp_path / "made").glob("*.xml")), path)
    client.open(path)
    client.post("edit/add", action="replace", tag="245", old="Old", new="New")
    saved(client, tmp_path, "aid-edited")
    (text,) = [file.read_text("utf-8") for file in (tmp_path / "aid-edited").glob("*.xml")]
    assert "New papers" in text
    assert "Secret owner" in text


def test_edited_atom_sheet_stays_one(client, tmp_path):
    client.work = client.home.open(SAMPLES / "atom-csv/descriptions.csv", "records")
    client.post("edit/add", action="replace", tag="245", old="e", new="E")
    saved(client, tmp_path, "descriptions-edited.csv")
    assert marcamc.browse(tmp_path / "descriptions-edited.csv").formats == {"atom-csv"}


def test_every_kind_of_index_is_offered_for_a_catalogue_or_a_vocabulary(client, source):
    offered = []
    for path in (source, SAMPLES / "shal/subjects.shal"):
        client.open(path)
        offered += client.get("index").html.xpath("//input[@name='kind']/@value")
    assert sorted(offered) == sorted([*KINDS, *BOOKS])


def test_index_is_sampled_printed_and_saved(client, source, tmp_path):
    client.open(source)
    assert "Mills" in client.post("index", kind=["subjects", "titles"], title="Guide").words
    pages = client.get(link(client.post("index/make"), "Open the pages"))
    assert "sandbox" in pages.headers["Content-Security-Policy"]
    assert "Ferry tickets" in pages.words
    saved(client, tmp_path, "guide.txt", "index/save")
    marcamc.index(source, ["subjects", "titles"], tmp_path / "same.txt", title="Guide")
    assert (tmp_path / "guide.txt").read_bytes() == (tmp_path / "same.txt").read_bytes()


def test_supplement_asks_for_the_earlier_edition(client, tmp_path):
    leader = "00000nz  a2200000n  4500"
    for name, headings in (("old.mrc", ["Boats"]), ("new.mrc", ["Boats", "Canoes"])):
        marcamc.write([record(f"150 ## $a{text}", leader=leader) for text in headings], tmp_path / name)
    client.open(tmp_path / "new.mrc")
    assert "Choose the earlier edition" in client.post("index", kind="supplement").words
    page = client.post("index/file/since", place=client.place(tmp_path / "old.mrc"))
    sample = page.html.get_element_by_id("sample").text_content().upper()
    assert "CANOES" in sample
    assert "BOATS" not in sample


def test_markup_in_data_is_text(client, tmp_path):
    host = record(
        f"001 {MARKUP}", "035 ## $aH", f"100 1# $a{MARKUP}", f"245 10 $a{MARKUP}", f"548 ## $a{MARKUP}"
    )
    marcamc.write([host, record("773 0# $wH")], tmp_path / "a.mrc")
    client.open(tmp_path / "a.mrc")
    client.post("edit/add", action="replace", tag="245", old="img", new=MARKUP)
    for url in (
        "records",
        f"records?words={MARKUP}",
        "record",
        "tree",
        "check?code=VAL001&severity=error",
        "edit",
        "index",
    ):
        page = client.get(url)
        assert MARKUP in page.words, url
        assert not page.html.xpath("//img"), url
