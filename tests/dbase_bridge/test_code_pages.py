import pytest

from dbase_bridge.codepages import code_page
from tests.dbase_bridge.building import cells, dbf, dbt, kinds, read

TITLES = {
    "cp437 cp850 cp1252": ["Mémoires d'une famille française", "Correspondance générale", "Procès-verbaux"],
    "cp437 cp1252 mac-roman": ["Briefe über die Gründung", "Städtische Behörden", "Tagebücher für Köln"],
    "cp850 cp1252": ["Relações com São Paulo", "Coleção de memórias", "Imigração e população"],
    "cp865 cp1252": ["Breve fra København", "Optegnelser på Ærø", "Sønderjyske gårde"],
    "cp852 cp1250 kamenicky": ["Dějiny města Příbrami", "Účetní knihy řemeslníků", "Zápisy školní rady"],
    "cp852 cp1250 iso8859-2 mazovia": [
        "Księgi miejskie Łodzi",
        "Źródła do dziejów Śląska",
        "Żołnierze i książki",
    ],
    "cp852 cp1250": ["Győr város jegyzőkönyvei", "Szőlőművelési iratok", "Budapesti közgyűlés"],
    "cp866 cp1251 koi8-r": ["История русской литературы", "Письма и дневники", "Городская управа"],
    "cp737 cp1253": ["Ιστορια της πολεως", "Αρχειο οικογενειας", "Πρακτικα συμβουλιου"],
    "cp857 cp1254": ["Şehir tarihi çalışmaları", "Boğaziçi vakıf kayıtları", "Türk basını"],
    "cp1257": ["Vilniaus miesto žemėlapiai", "Lietuvių laiškai", "Bažnyčių knygos"],
    "cp862 cp1255": ["תולדות העיר ירושלים", "מכתבים ויומנים", "ארכיון הקהילה"],
    "gbk utf-8": ["中国近代史资料", "北京市地方志", "图书馆学概论"],
    "cp950": ["中國近代史資料", "臺北市地方志", "圖書館學概論"],
    "cp932 euc_jp": ["日本の歴史と文化", "東京市の古い地図", "図書館のしごと"],
    "cp949": ["한국의 역사와 문화", "서울시 지도 모음", "도서관 이야기"],
}


def titles(texts, encoding, **header):
    encodings = [encoding] * len(texts) if isinstance(encoding, str) else encoding
    return dbf(
        [("TITLE", "C", 60)], [b" " + t.encode(e) for t, e in zip(texts, encodings, strict=True)], **header
    )


@pytest.mark.parametrize("capitals", [False, True])
@pytest.mark.parametrize(
    ("encoding", "texts"), [(e, t) for names, t in TITLES.items() for e in names.split()]
)
def test_three_titles_are_enough_to_tell_the_code_page(tmp_path, encoding, texts, capitals):
    if capitals:  # as far as the code page has them
        texts = ["".join(c.upper() if c.upper().encode(encoding, "ignore") else c for c in t) for t in texts]
    _, rows = read(tmp_path, titles(texts, encoding))
    assert cells(rows) == [[text] for text in texts] and not any(row.faults for row in rows)


def test_a_header_that_lies_is_overruled(tmp_path):
    table, rows = read(tmp_path, titles(["ESPAÑA", "LOS AÑOS", "DISEÑO"], "cp850", driver=0x03))
    assert rows[0].cells == ["ESPAÑA"] and table.encoding_from == "text" and table.guess.sure


def test_the_header_decides_what_the_text_cannot(tmp_path):
    assert read(tmp_path, titles(["Več"], "cp1250", driver=0xC8))[1][0].cells == ["Več"]
    assert not read(tmp_path, titles(["Več"], "cp1250"))[0].guess.sure


def test_the_first_accent_may_be_far_in_or_only_in_a_memo(tmp_path):
    _, rows = read(tmp_path, titles(["plain"] * 9000 + ["Письма и дневники"], "cp1251"))
    assert rows[-1].cells == ["Письма и дневники"]
    table = dbf([("M", "M", 10)], [b"          1"], version=0x83)
    assert cells(read(tmp_path, table, dbt=dbt("Señor García\x1a".encode("cp1252")))[1]) == [["Señor García"]]


def test_a_late_letter_settles_code_pages_that_agree_so_far(tmp_path):
    texts = [f"Société n°{number}" for number in range(3000)] + ["São João"]
    assert read(tmp_path, titles(texts, "cp850"))[1][-1].cells == ["São João"]


MIXED = ["ESPAÑA", "DISEÑO", "LOS AÑOS", "PEQUEÑOS", "¿QUIÉN?", "COMPAÑÍA ESPAÑOLA", "Región andina"]
MIXED_IN = ["cp850"] * 5 + ["cp1252", "utf-8"]


def test_rows_typed_in_another_code_page_are_read_in_it_and_named(tmp_path):
    _, rows = read(tmp_path, titles(MIXED, MIXED_IN))
    assert cells(rows) == [[text] for text in MIXED]
    assert [kinds(row) for row in rows] == [[]] * 5 + [["ROW_RECODED"]] * 2


def test_a_named_code_page_is_obeyed_and_the_odd_rows_are_only_named(tmp_path):
    _, rows = read(tmp_path, titles(MIXED, MIXED_IN), "cp850")
    assert rows[5].cells == [MIXED[5].encode("cp1252").decode("cp850")]
    assert [kinds(row) for row in rows] == [[]] * 5 + [["ROW_LOOKS_WRONG"]] * 2


def test_a_legacy_row_in_a_utf8_table_is_read_too(tmp_path):
    texts = ["Größe", "Müller", "Köln", "Düsseldorf"]
    assert cells(read(tmp_path, titles(texts, ["utf-8"] * 3 + ["cp1252"]))[1]) == [[text] for text in texts]


def test_foreign_names_are_not_taken_for_another_code_page(tmp_path):
    texts = [*MIXED, "Šimon Žižek", "Þórður", "l’œuvre", "£5 – 10½ §3", "Ångström"]
    _, rows = read(tmp_path, titles(texts, "cp1252"))
    assert cells(rows) == [[text] for text in texts] and not any(row.faults for row in rows)


def test_a_named_code_page_that_is_wrong_throughout_is_said_to_be(tmp_path):
    table, _ = read(tmp_path, titles(TITLES["cp866 cp1251 koi8-r"], "cp866"), "cp850")
    assert kinds(table) == ["TABLE_LOOKS_WRONG"] and "cp866" in table.faults[0].message


def test_bytes_that_are_not_text_are_a_fault_of_their_cell(tmp_path):
    table = dbf([("A", "C", 3), ("B", "C", 3)], [b" " + "aé".encode() + "abé".encode()[:3], b" xyz"])
    _, rows = read(tmp_path, table, "utf-8")
    assert cells(rows) == [["aé", "ab\ufffd"], ["xyz", ""]]
    assert ("UNDECODABLE", 1) in [(fault.kind.name, fault.column) for fault in rows[0].faults]


def test_a_cpg_file_counts_and_a_senseless_one_is_reported(tmp_path):
    table, rows = read(tmp_path, titles(["Več"], "cp1250", driver=3), CPG=b"ANSI 1250\r\n")
    assert (table.encoding_from, cells(rows)) == ("cpg", [["Več"]])
    assert kinds(read(tmp_path, titles(["a"], "ascii"), CPG=b"what")[0]) == ["CODE_PAGE_FILE"]


@pytest.mark.parametrize(
    ("name", "known_as"),
    [
        ("850", "cp850"),
        ("Windows-1251", "cp1251"),
        ("88592", "iso8859-2"),
        ("Mazovia", "mazovia"),
        ("UTF8", "utf-8"),
    ],
)
def test_code_pages_are_known_by_the_names_people_use(name, known_as):
    assert code_page(name) == known_as


def test_mazovia_has_its_polish_letters_where_the_standard_puts_them():
    assert "ąćęłńóśźżĄĆĘŁŃÓŚŹŻ".encode("mazovia").hex() == "868d9192a4a29ea6a78f95909ca5a398a0a1"


@pytest.mark.parametrize("name", ["klingon", "base64", "utf-16", "cp037", "a\0b", ""])
def test_a_name_that_is_no_code_page_for_a_table_is_refused(tmp_path, name):
    with pytest.raises(LookupError):
        read(tmp_path, titles(["a"], "ascii"), name or " ")


@pytest.mark.parametrize(
    ("encoding", "driver", "texts"),
    [
        ("cp1252", 0x03, [f"{a}{b}ÑA {b}{a}ÑOS" for a in "BCDLMPRSTV" for b in "AEIOU"]),
        ("cp1252", 0x57, [f"HOTEL ¨{name}¨" for name in ("SOL", "LA PAZ", "RIO", "EL MAR")] + ["MUÑOZ"]),
        ("cp850", 0x02, ["L´ARCHIVE", "´TIS A PITY", "CAFÉ"]),
        ("cp437", 0x01, [f"Box {letter} │ {letter}-1 │1│ ── │" for letter in "ABC"]),
    ],
)
def test_a_header_stands_against_one_repeated_letter_or_a_few_marks(tmp_path, encoding, driver, texts):
    table, rows = read(tmp_path, titles(texts, encoding, driver=driver))
    assert table.encoding_from == "header" and cells(rows) == [[text] for text in texts]


@pytest.mark.parametrize("encoding", ["cp1252", "cp850"])
def test_capitals_whose_only_accent_is_the_enye_need_no_header(tmp_path, encoding):
    texts = [f"{start}{vowel}ÑA" for start in "BCDLMPRSTV" for vowel in "AEIOU"]
    assert cells(read(tmp_path, titles(texts, encoding))[1]) == [[text] for text in texts]


def test_a_header_that_stands_in_doubt_gets_both_readings(tmp_path):
    table, _ = read(tmp_path, titles(["Białystok"], "cp1250", driver=0x03))
    (fault,) = table.faults
    assert (table.encoding, fault.value, fault.column) == (
        "cp1252",
        "Bia³ystok",
        0,
    ) and "Białystok" in fault.message


@pytest.mark.parametrize(
    ("name", "known_as"), [("28592", "iso8859-2"), ("21866", "koi8-u"), ("LDID/38", "cp866")]
)
def test_a_cpg_file_may_give_a_windows_number_or_a_driver(tmp_path, name, known_as):
    assert read(tmp_path, titles(["a"], "ascii"), cpg=name.encode())[0].encoding == known_as
