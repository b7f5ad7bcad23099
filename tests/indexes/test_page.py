import pytest
from lxml import html

from marcamc.commands.index.registry import KINDS
from tests.support import SAMPLES, record

MARKUP = "<script>alert(1)</script> & \"</style><img src=x onerror='y'>"
CATALOGUE_KINDS = ",".join(name for name, kind in KINDS.items() if not kind.of_vocabulary)
OUR_TAGS = """html head meta title style body header h1 h2 h3 p nav ol li a main section div
    span b i mark article table thead tbody tr th td pre"""


def parsed(index):
    return html.fromstring(index.text)


@pytest.mark.parametrize(
    ("path", "kinds", "options"),
    [
        ("biblo/references.txt", "authors,kwoc", {}),
        ("clio/entries.txt", "part-a,part-b,part-c,part-d", {}),
        (
            "urbandoc/documents.txt",
            "input-index",
            {"authority": SAMPLES / "urbandoc-thesaurus/thesaurus.txt"},
        ),
        ("shal/subjects.shal", "headings,cards,permuted", {}),
        ("urbandoc-thesaurus/thesaurus.txt", "headings", {}),
    ],
)
def test_every_link_leads_to_one_place_in_the_page_itself(made, path, kinds, options):
    page = parsed(made(SAMPLES / path, kinds, ".html", options=options))
    ids, links = page.xpath("//@id"), set(page.xpath("//@href")) - {"#"}
    assert len(ids) == len(set(ids))
    assert len(links) > 20
    assert links <= {f"#{name}" for name in ids}
    assert not page.xpath("//script | //link | //*[@src]")


def test_a_number_links_to_its_own_record_and_a_letter_to_its_own_entries(made):
    titles = ["Zinc", "Ångström", "1984", "Москва", "地图"]
    page = parsed(made([record("001 same", f"245 00 $a{title}") for title in titles], "titles", ".html"))
    for entry in page.xpath("//section[@id='titles']//p[@class='heading']"):
        assert entry[0].text in page.get_element_by_id(entry[1].get("href")[1:]).text_content()
    letters = page.xpath("//section[@id='titles']/nav/a[not(@class)]")
    assert [letter.text for letter in letters] == ["0–9", "A", "Z", "М", "…"]
    assert "Ångström" in page.get_element_by_id(letters[1].get("href")[1:]).text_content()


def test_markup_in_a_catalogue_stays_text(made):
    tags = ("084", "088", "100", "245", "500", "520", "630", "650", "651", "653", "700", "710", "773", "852")
    marked = record(f"001 {MARKUP}", *[f"{tag} 10 $a{MARKUP}$t{MARKUP}" for tag in tags])
    page = parsed(made([marked], CATALOGUE_KINDS, ".html", title=MARKUP))
    assert {element.tag for element in page.iter()} <= set(OUR_TAGS.split())
    assert page.xpath("string(//h1)") == MARKUP
    assert MARKUP in page.xpath("string(//section[@id='subjects'])")
    assert "<" not in page.xpath("string(//style)")


def test_markup_in_a_vocabulary_stays_text(made):
    fields = [f"150 ## $a{MARKUP}", f"450 ## $a<u>{MARKUP}", "550 ## $wr$i<u>$a<u>", f"680 ## $i{MARKUP}"]
    page = parsed(
        made([record(*fields, leader="00000nz  a2200000n  4500")], "headings,cards,permuted", ".html")
    )
    assert {element.tag for element in page.iter()} <= set(OUR_TAGS.split())
    assert MARKUP in page.xpath("string(//section[@id='headings'])")


def test_a_number_leads_to_the_abstract_or_the_reviews_and_not_to_part_c(made):
    page = parsed(made(SAMPLES / "clio/entries.txt", "part-a,part-b,part-c,part-d", ".html"))
    for section in ("part-c", "spindex"):
        links = page.xpath(f"//section[@id='{section}']//a[@class='n']")
        assert len(links) > 20
        for link in links:
            record = page.get_element_by_id(link.get("href")[1:])
            assert record.xpath("ancestor::section/@id") == [f"part-{link.text[2].lower()}"]
            assert record.text_content().startswith(link.text)


def test_the_spindex_reads_the_same_on_the_page_as_in_text(made):
    entries = SAMPLES / "clio/entries.txt"
    page = parsed(made(entries, "spindex", ".html"))
    lines = [" ".join(line.text_content().split()) for line in page.xpath("//section[@id='spindex']//p")]
    assert lines == made(entries, "spindex").text.splitlines()
    assert "Amity Fountain" in page.xpath("//section[@id='spindex']//b/i/text()")


def test_an_empty_index_is_noted_in_the_contents_and_gets_no_printed_page(made):
    page = parsed(made([record("001 1", "245 00 $aMaps")], "by-number,statutes,titles", ".html"))
    assert page.xpath("//section[contains(@class, 'screen')]/@id") == ["statutes"]
    assert page.xpath("//nav//li[i='(no entries)']/a/@href") == ["#statutes"]
