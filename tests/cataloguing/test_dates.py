import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from marcamc.cataloguing import dates as parser
from marcamc.cataloguing.dates import OPEN, UNDATED, parse_dates, split_bulk
from marcamc.cataloguing.fixed_fields import dates_008
from tests.support import shared, tsv

YEARS = {
    (1890, 1925): [
        "ca. 1890-1925 (bulk 1900-10)",
        "c1890 – c1925",
        "von 1890 bis 1925",
        "vers 1890 à 1925",
        "1890, 1901, 1925",
    ],
    (1914, 1983): [
        "1914-83",
        "1914/83",
        "1914 to 83",
        "hacia 1914-1983",
        "1914-1920, 1950-83 and n.d.",
        "1914, 50, 83",
    ],
    (1898, 1913): ["1898-13"],
    (1999, 2000): ["1999/00", "1999-00"],
    (1920, 1925): ["1920-5"],
    (1920, 1929): [
        "1920s",
        "1920's",
        "[192-]",
        "[192-?]",
        "192u",
        "1920er Jahre",
        "années 1920",
        "década de 1920",
    ],
    (1920, 1939): ["1920s-30s", "1920s-1930s", "[192-]-[193-]"],
    (1900, 1949): ["1900s-1940s"],
    (1800, 1899): [
        "19th century",
        "nineteenth century",
        "siglo XIX",
        "s. XIX",
        "XIXe siècle",
        "19. Jh.",
        "[18--]",
        "1800s",
    ],
    (1700, 1899): [
        "18th-19th centuries",
        "siglos XVIII-XIX",
        "18./19. Jahrhundert",
        "1700s-1800s",
        "late 18th to early 19th century",
    ],
    (1952, OPEN): ["1952-", "1952 - present", "seit 1952", "depuis 1952", "1952-[ongoing]"],
    (1973, 1973): [
        "11/24/1973",
        "24.11.1973",
        "1973-11-24",
        "19731124",
        "1973-11",
        "1973 May 12-17",
        "24 de mayo de 1973",
        "[1973?]",
        "Box 1204, 1973",
    ],
    (1943, 1944): ["1943-12 May 1944", "12/1943-03/1944", "1943-12-01/1944-03-01", "1/12/1943-1/3/1944"],
    (1865, 1865): ["1865 June 21 c.", "p1865", "t.p. 1865"],
    (900, 1899): ["c10th century - mid-19th century"],
    (1920, 1930): ["1920 bis 30", "1920 à 30", "1920--30", "1920, 25, 30", "1920-25, 27-30", "1.920-1.930"],
    (1921, 1921): ["1920 [i.e. 1921]", "1340 [1921]", "1500 photographs, 1921", "1921 May 5, 25"],
    (1850, 1999): ["1850-20th century"],
    (1930, 1949): ["1930s and 40s"],
    (1950, 1975): ["1950-1975 photographs", "1950-75 photographs", "1950 - 1975 prints"],
    (1918, 1918): ["1918 Nov 11, 1100 hours", "1918 (1200 ft.)", "1918, 78 rpm"],
    (1804, 1850): ["an XII (1804)-1850"],
    (1985, OPEN): ["1985/..", "1985+", "1985ff.", "1985 on", "from 1985", "1985-pres.", "dès 1985"],
    (1985, None): ["1985-unknown", "aft. 1985", "postérieur à 1985", "frühestens 1985"],
    (None, 1985): ["../1985", "up to 1985", "to 1985", "bef. 1985", "antérieur à 1985", "unknown-1985"],
    (1920, OPEN): ["1920s-", "1920-, undated", "1920-9999", "since May 1920", "1920-hoy", "à partir de 1920"],
    (1900, None): ["after 1900", "after ca. 1900", "not before 1900", "1900 or later", "1900-?", ">1900"],
    (None, 1900): [
        "before 1900",
        "avant 1900",
        "pre-1900",
        "not after 1900",
        "nicht nach 1900",
        "before May 1900",
        "antes de mayo de 1900",
    ],
}


@pytest.mark.parametrize(
    ("text", "years"), [(text, years) for years, texts in YEARS.items() for text in texts]
)
def test_years_are_read(text, years):
    assert parse_dates(text)[:2] == years


@pytest.mark.parametrize(
    "text",
    [
        "n.d.",
        "[undated]",
        "s.f.",
        "sin fecha",
        "sans date",
        "o. J.",
        "undatiert",
        "date inconnue",
        "undated, n.d.",
    ],
)
def test_undated_is_understood(text):
    assert parse_dates(text) == UNDATED


@pytest.mark.parametrize(
    "text",
    [
        "1950-1920",
        "1920-195",
        "5/3/62",
        "1200 B.C.",
        "1324 A.H.",
        "1402 q",
        "1900s",
        "spring",
        "1950-45",
        "1930 bis 1920",
        "192O-1930",
        "1920-l930",
        "9th-12th centuries",
        "1950-2950",
        "1950-6?",
        "48-1952",
        "Jan 1950-Feb 60",
        "March 1950 - June '52",
        "1/2/1950-3/4/60",
        "1950 - 75 items",
        "an XII-1850",
        "1790-an VIII",
        "turn of the 20th century",
    ],
)
def test_doubtful_text_gives_no_date(text):
    assert parse_dates(text) is None


def test_month_or_short_year_is_owned_as_a_guess():
    assert "as a month" in parse_dates("2003-07").guess
    assert "as the years 1903 to 1907" in parse_dates("1903-07").guess
    assert "as the years 1905 to 1912" in parse_dates("1905-12").guess
    assert parse_dates("1953-07").guess is None


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("1890-1925 (bulk 1900-10), undated", ("1890-1925, undated", "(bulk 1900-10)")),
        ("1910-1920, bulk 1912-1919", ("1910-1920", "bulk 1912-1919")),
        ("1910-1920 [surtout 1912-1919]", ("1910-1920", "[surtout 1912-1919]")),
        ("1910, mostly undated", ("1910, mostly undated", "")),
    ],
)
def test_bulk_dates_are_set_apart_as_written(text, parts):
    assert split_bulk(text) == parts


@pytest.mark.parametrize(
    ("text", "level", "coded"),
    [
        ("1920", "c", "i19201920"),
        ("bulk 1905-1930", "c", "k19051930"),
        ("undated", "c", "nuuuuuuuu"),
        ("1852", "m", "s1852    "),
        ("[193-]", "m", "s193u    "),
        ("between 1850 and 1860", "m", "q18501860"),
        ("1801-1809", "m", "m18011809"),
        ("1952-", "s", "c19529999"),
    ],
)
def test_008_follows_the_level(text, level, coded):
    assert dates_008(parse_dates(text), level) == coded


@given(
    st.lists(
        st.sampled_from(
            [*"-/,.[]?s '", "1920", "19", "5", "1800s", "c", "th century", "bulk", "siglo ", "XIX"]
        )
    )
)
def test_no_text_raises_or_gives_years_out_of_order(pieces):
    dates = parse_dates("".join(pieces))
    assert len(dates_008(dates)) == 9
    assert dates is None or (dates.first or 0) <= (dates.last or OPEN)


def test_real_expressions_are_nearly_all_right_and_hardly_any_wrong():
    rows = tsv(shared("corpus/dates/dates.tsv"))
    found = [(parse_dates(row["text"]), (int(row["begin"]), int(row["end"]))) for row in rows]
    right = sum(bool(dates) and dates[:2] == years for dates, years in found)
    wrong = sum(bool(dates) for dates, _ in found) - right
    assert right >= 0.98 * len(rows) and wrong < 0.01 * len(rows)


@pytest.mark.parametrize(
    "text",
    [
        *("1402 H.", "1402/1403 A.H.", "1360 sh.", "1360 ش", "V.S. 1995", "saṃvat 1995", "1995 (Vikrama)"),
        *("Śaka 1883", "1975 E.C.", "B.E. 2525", "5742", "Showa 12-1950", "1790-an XII", "1300 A.H.-1950"),
    ],
)
def test_a_year_of_another_calendar_is_not_gregorian(text):
    assert parse_dates(text) is None


@pytest.mark.parametrize(
    "text", ["1402 H. = 1982", "1402/1982", "1982 [1402]", "1361 (1982)", "2039 [1982]", "1982 (Showa 57)"]
)
def test_the_gregorian_year_beside_another_is_read_as_a_guess(text):
    dates = parse_dates(text)
    assert dates[:2] == (1982, 1982)
    assert "another calendar" in dates.guess


@pytest.mark.parametrize("text", ["h. 1982", "1982. VI. 12", "sam. 12 juin 1982", "12 Jan 1982"])
def test_a_gregorian_date_is_not_taken_for_another_calendar(text):
    assert parse_dates(text) == parse_dates("1982")


def test_plain_dates_are_read_as_the_full_parser_reads_them():
    chance, plain = random.Random(1), 0
    for _ in range(2000):
        years = [
            chance.choice(["", "", "ca. "]) + str(year)
            for year in sorted(chance.choices([1500, 1599, 1800, 1900, 1901, 1912, 1957, 2000, 2099], k=4))
        ]
        text = chance.choice(["", "  ", "(bulk ", "bulk ", "("]) + years[0]
        for year in years[1 : chance.randint(1, 4)]:
            text += chance.choice(["-", "-", ", ", " and ", ", and "]) + year
        text += chance.choice(["", "", " and undated", ", undated"]) + chance.choice(
            ["", ".", ")", ").", ", "]
        )
        plain += bool(parser._PLAIN.fullmatch(text))
        assert parser._parse_range(text) == parser._parse_any_range(text), text
    assert plain > 1500
