"""`--for koha` and `--profile koha`."""

import subprocess

import pytest

import marcamc
from tests.support import codes, lines, program, read_with_pymarc, record, run, shared

FOR = {"destination": "koha", "library": "MAIN", "item_type": "BK"}
OURS = "952 ## $aMAIN$bMAIN$yBK"
PERL = r"""
use MARC::Batch; use MARC::File::XML (BinaryEncoding => 'utf8');
binmode STDOUT, ':utf8';
my $batch = MARC::Batch->new(@ARGV);
while (my $record = $batch->next) {
    die $record->warnings if $record->warnings;
    print join('|', $record->subfield('245', 'a'), map { $_->subfield('p') } $record->field('952')), "\n";
}
"""


def book(*fields, number="1"):
    return record(f"001 {number}", "245 00 $aAño nuevo", *fields, leader="00000nam a2200000 a 4500")


def own_codes(report):
    return [code for code in codes(report) if code[:3] == "DST"]


def adapted(tmp_path, *records):
    report = marcamc.write(records, tmp_path / "out.mrc", **FOR)
    assert own_codes(marcamc.validate(tmp_path / "out.mrc", "koha")) == []
    return read_with_pymarc(tmp_path / "out.mrc"), report


@pytest.mark.parametrize(
    ("fields", "copies"),
    [
        (["852 ## $aSociety"], []),
        (["852 ## $bStacks$hF497$i.Q5$p31"], ["$cStacks$oF497 .Q5$p31"]),
        (["852 ## $hF497$p31$p32"], ["$oF497$p31", "$oF497$p32"]),
        (["852 ## $hF497", "876 ## $p31$d19900430", "876 ## $p32"], ["$oF497$p31$d1990-04-30", "$oF497$p32"]),
        (["852 ## $81$hA", "852 ## $82$hB", "876 ## $82.1$p31"], ["$oB$p31", "$oA"]),
        (["876 ## $p31$c12 pesos$dspring"], ["$p31$xAcquired: spring; Price: 12 pesos"]),
        ([f"{OURS}$p31$6F497$977", "852 ## $p31"], ["$p31"]),
    ],
)
def test_each_copy_is_one_952(tmp_path, fields, copies):
    (written,), _ = adapted(tmp_path, book(*fields))
    assert lines(written, "952") == [OURS + copy for copy in copies]
    assert lines(written, "003", "942") == ["003 MAIN", "942 ## $cBK"]


def test_another_systems_fields_do_not_pass_for_kohas(tmp_path):
    given = book("942 ## $cretro", "952 ## $aShelf 4$p9", "999 ## $c17")
    assert {"DST040", "DST041", "DST042"} == set(own_codes(marcamc.validate(given, "koha")))
    (written,), report = adapted(tmp_path, given)
    assert lines(written, "942", "952", "990", "999") == [
        "942 ## $cBK",
        "990 ## $iFormer 942$cretro",
        "990 ## $iFormer 952$aShelf 4$p9",
        "990 ## $iFormer 999$c17",
    ]
    assert codes(report, "warning") == ["DST021"] * 3


def test_a_barcode_used_twice_or_too_long_is_rejected(tmp_path):
    barcodes = "$pA1", "$pa1", "$p2$p2", f"$p{'3' * 21}", "$p2"
    written, report = adapted(tmp_path, *[book(f"852 ## {text}") for text in barcodes])
    assert [found["952"]["p"] for found in written] == ["A1", "2"]
    assert codes(report, "error") == ["DST020", "DST020", "DST015"]


def test_copies_need_a_library_and_an_item_type(tmp_path):
    assert marcamc.write([book()], tmp_path / "out.mrc", destination="koha").ok
    with pytest.raises(marcamc.MarcamcError, match="needs --library and --item-type"):
        marcamc.write([book("852 ## $p1")], tmp_path / "out.mrc", destination="koha")


@pytest.mark.parametrize(("name", "kind"), [("out.mrc", "USMARC"), ("out.xml", "XML")])
def test_perl_reads_the_output_as_koha_would(tmp_path, name, kind):
    perl = program("perl")
    if subprocess.run([perl, "-MMARC::File::XML", "-e1"], capture_output=True).returncode:
        pytest.skip("MARC::File::XML is not installed")
    marcamc.write([book("852 ## $p31$p32"), book("876 ## $p33", number="2")], tmp_path / name, **FOR)
    done = subprocess.run([perl, "-e", PERL, kind, tmp_path / name], capture_output=True, check=True)
    assert done.stdout.decode().splitlines() == ["Año nuevo|31|32", "Año nuevo|33"]


@pytest.mark.parametrize("drafted", [False, True])
@pytest.mark.parametrize(
    "header", ["Title,Barcode,Call number,Location", "TITULO,COD_BARRAS,SIGNATURA,UBICACION"]
)
def test_a_tables_columns_make_copies(tmp_path, header, drafted):
    table = tmp_path / "books.csv"
    rows = [
        "Mills of Ohio,0031,F497 .V6,Stacks",
        "Harbor lights,,VK10,",
        "Lost book,,,",
        "Maps,0031,G1,Attic",
    ]
    table.write_text("\n".join([header, *rows]), "utf-8")
    crosswalk = marcamc.draft(table, destination="koha").crosswalk if drafted else None
    report = marcamc.convert(table, tmp_path / "out.mrc", crosswalk=crosswalk, **FOR)
    assert [lines(found, "952") for found in read_with_pymarc(tmp_path / "out.mrc")] == [
        [f"{OURS}$p0031$oF497 .V6$cStacks"],
        [f"{OURS}$oVK10"],
        [],
    ]
    assert codes(report, "error") == ["DST020"]


def test_a_child_table_makes_a_copy_of_each_row(tmp_path):
    (tmp_path / "old").mkdir()
    books = "BookID,Title,Author,Call number\nB1,Mills of Ohio,Ada Voss,F497\nB2,Harbor lights,Ann Quill,VK10"
    (tmp_path / "old/books.csv").write_text(books)
    (tmp_path / "old/items.csv").write_text(
        "BookID,Barcode,Location\nB1,31,Stacks\nB1,32,Attic\nB2,33,Stacks"
    )
    flags = "--for koha --library MAIN --item-type BK"
    done = run("draft", "old", *flags.split(), "-o", "old.toml", cwd=tmp_path)
    assert f"{flags} -o records.mrc" in done.stderr
    marcamc.convert(tmp_path / "old", tmp_path / "out.mrc", crosswalk=tmp_path / "old.toml", **FOR)
    assert [lines(found, "952") for found in read_with_pymarc(tmp_path / "out.mrc")] == [
        [f"{OURS}$p31$cStacks$oF497", f"{OURS}$p32$cAttic$oF497"],
        [f"{OURS}$p33$cStacks$oVK10"],
    ]


def test_a_spanish_library_gets_its_shelves(tmp_path):
    report = marcamc.convert(shared("corpus/dbase/bitacora/libros.dbf"), tmp_path / "out.mrc", **FOR)
    assert report.rejected == 0
    assert any(
        copy.get("c") for found in read_with_pymarc(tmp_path / "out.mrc") for copy in found.get_fields("952")
    )


@pytest.mark.parametrize(("destination", "warnings"), [("koha", 1), ("archivesspace", 2), ("atom", 0)])
def test_a_draft_says_what_no_column_gives(tmp_path, destination, warnings):
    (tmp_path / "list.csv").write_text("Number,Title\n1,Quill papers\n2,Mill records\n")
    draft = marcamc.draft(tmp_path / "list.csv", destination=destination)
    assert own_codes(draft.report) == ["DST050"] * warnings
    assert f"--for {destination} -o" in draft.command


def test_a_list_of_barcodes_makes_a_copy_of_each(tmp_path):
    (written,), _ = adapted(tmp_path, book("852 ## $hF1$p701; 702,703"))
    assert [copy["p"] for copy in written.get_fields("952")] == ["701", "702", "703"]


def test_a_sentence_for_a_location_goes_in_the_staff_note(tmp_path):
    place = "Ask at the desk. " * 5 + "Off site."
    (written,), _ = adapted(tmp_path, book(f"852 ## $c{place}"))
    assert (written["952"].get("c"), written["952"]["x"]) == (None, f"Location: {place}")


def test_a_private_note_is_named_but_not_quoted(tmp_path):
    _, report = adapted(tmp_path, book("541 0# $aAda Voss", "500 ## $aSigned."))
    assert codes(report).count("DST025") == 1 and "Voss" not in str(report.to_dict())


@pytest.mark.parametrize(("first", "warnings"), [("ID,Title\n1,Mills\n", 1), ("Title,Barcode\nMills,5\n", 0)])
def test_copies_that_were_not_joined_are_a_warning(tmp_path, first, warnings):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/books.csv").write_text(first)
    (tmp_path / "in/stock.csv").write_text("Book,Barcode\n1,701\n1,702\n")
    assert codes(marcamc.convert(tmp_path / "in", tmp_path / "out.mrc", **FOR)).count("DST024") == warnings
