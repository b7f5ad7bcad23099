"""The second numbers of ABC-Clio's Part C, and Part D's references to them."""

from lxml import html

from tests.support import SAMPLES, codes, record

ENTRIES = SAMPLES / "clio/entries.txt"


def keyed(folder, *entries):
    text = [
        f"XA A{kind}410\nXB {number}.\nXC {name}, Ada.\nXE Title.\nXY Ferries.\nZZ 1900.\n"
        for kind, number, name in entries
    ]
    (folder / "keyed.txt").write_text("".join(text))
    return folder / "keyed.txt"


def test_the_count_goes_on_from_a_dissertation_as_in_figure_5(made, tmp_path):
    entries = keyed(
        tmp_path, ("A", "16A:5521", "Strand"), ("B", "16B:1673", "Simm"), ("D", "16C:10682", "Sand")
    )
    paragraphs = [line.split() for line in made(entries, "part-c").lines[1:]]
    assert [words[0] for words in paragraphs] == ["16C:10682.", "16C:10683.", "16C:10684."]
    assert [words[-1] for words in paragraphs[1:]] == ["16B:1673.", "16A:5521."]
    assert (
        "Ferries. 1900. 16A:5521 16C:10684, 16B:1673 16C:10683, 16C:10682\n" in made(entries, "part-d").text
    )
    assert made(entries, "spindex").text == "Ferries. 1900. 16A:5521, 16B:1673, 16C:10682\n"


def test_each_volume_is_counted_apart_and_a_number_in_use_is_passed_over(made, tmp_path):
    entries = keyed(
        tmp_path,
        ("A", "16A:1", "Aas"),
        ("A", "17A:1", "Berg"),
        ("A", "16A:2", "Cole"),
        ("D", "16C:41", "Dahl"),
    )
    rows = made(entries, "part-c", ".csv", part_c_from=40).rows
    assert [row["part_c"] for row in rows] == ["16C:40", "17C:40", "16C:42", ""]
    assert made(entries, "part-c", part_c_from=0).lines[1] == "Aas, Ada. Title. 16A:1."


def test_part_d_made_alone_cites_the_numbers_of_part_c(made):
    c, d = (
        {
            (row["number"], row["part_c"])
            for row in made(ENTRIES, kind, ".csv").rows
            if row["kind"] in ("part-c", "spindex")
        }
        for kind in ("part-c", "part-d")
    )
    assert c == d and len({second or own for own, second in c}) == 36


def test_on_a_page_a_second_number_leads_to_its_entry(made):
    page = html.fromstring(made(ENTRIES, "part-c,part-d", ".html").text)
    links = page.xpath("//a[@class='n second']")
    assert len(links) > 100 and all(page.get_element_by_id(a.get("href")[1:]).text == a.text for a in links)
    assert not html.fromstring(made(ENTRIES, "part-d", ".html").text).xpath(
        "//*[@id='part-c' or @class='n second']"
    )


def test_other_records_get_no_second_number(made):
    index = made([record("001 MS-1", "245 00 $aMaps")], "part-c", part_c_from=5)
    assert index.lines[1] == "Maps. MS-1." and "RUN019" in codes(index.report)
