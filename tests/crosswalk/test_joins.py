import pytest
from hypothesis import given
from hypothesis import strategies as st

from marcamc import MarcamcError
from tests.support import codes

pytestmark = pytest.mark.filterwarnings("ignore:.*rejected")

NUMBER = '\n[[field]]\nmarc = "001 {ID}"\n'
MAIN = "ID|CODE\nA|x\nB|y\n"


def test_child_rows_sort_naturally_and_can_name_their_parents_columns(convert):
    crosswalk = '[child.PARTS]\non = { OWNER = "ID" }\norder = "BOX"' + NUMBER
    crosswalk += '[[field]]\neach = "parts"\njoin = true\nmarc = "505 00 $t{BOX} of {MAIN.CODE}"'
    records, _ = convert(crosswalk, MAIN, PARTS="OWNER|BOX\n a|Box 10\nA|Box 9\nB|2\nB|1.5\nB|10\n")
    assert [record[3] for record in records] == [
        "505 00 $tBox 9 of x$tBox 10 of x",
        "505 00 $t1.5 of y$t2 of y$t10 of y",
    ]


def test_join_on_two_columns_needs_both_to_match(convert):
    crosswalk = '[child.C]\non = ["ID", "CODE"]' + NUMBER + '[[field]]\neach = "C"\nmarc = "500 ## $a{N}"'
    records, report = convert(crosswalk, MAIN, C="ID|CODE|N\nA|x|kept\nA|y|stray\n")
    assert [record[3:] for record in records] == [["500 ## $akept"], []]
    assert [(d.code, d.file, d.location) for d in report.diagnostics] == [
        ("XWK006", "C.csv", "row 3, column ID")
    ]


def test_join_by_row_number_compares_numbers(convert):
    crosswalk = '[child.C]\non = { REC = "@row" }' + NUMBER + '[[field]]\neach = "C"\nmarc = "500 ## $a{N}"'
    records, _ = convert(crosswalk, MAIN, C="REC|N\n003|second\n")
    assert [record[3:] for record in records] == [[], ["500 ## $asecond"]]


def test_empty_keys_join_nothing(convert):
    crosswalk = '[child.C]\non = "CODE"' + NUMBER + '[[field]]\neach = "C"\nmarc = "500 ## $a{N}"'
    [record], report = convert(crosswalk, "ID|CODE\nA|\n", C="CODE|N\n|stray\n")
    assert (record[3:], report.tables["C"]["rejected"]) == ([], 1)


@pytest.mark.parametrize(
    ("policy", "written", "found"), [("warn", 2, ["XWK009"]), ("ignore", 2, []), ("reject", 1, ["XWK008"])]
)
def test_lookup_miss_follows_the_stated_policy(convert, policy, written, found):
    crosswalk = (
        f'[lookup.L]\non = "CODE"\nmissing = "{policy}"' + NUMBER + '[[field]]\nmarc = "650 #4 $a{TERM}"'
    )
    records, report = convert(crosswalk, MAIN, L="CODE|TERM\nX|Mills\nz|Unused\n")
    assert (records[0][3], report.written, codes(report)) == ("650 #4 $aMills", written, found)
    assert (report.tables["L"]["written"], report.tables["L"]["unused"]) == (1, 1)


def test_repeated_code_in_a_lookup_is_rejected_and_the_first_stands(convert):
    crosswalk = '[lookup.L]\non = "CODE"' + NUMBER + '[[field]]\nmarc = "650 #4 $a{TERM}"'
    records, report = convert(crosswalk, MAIN, L="CODE|TERM\nx|First\nX|Second\ny|Other\n")
    assert (records[0][3], codes(report), report.tables["L"]["rejected"]) == ("650 #4 $aFirst", ["XWK004"], 1)


def test_child_rejected_by_a_later_rule_leaves_no_field_behind(convert):
    crosswalk = '[child.C]\non = "ID"\n[codes.k]\nmissing = "reject"\nvalues.ok = "fine"' + NUMBER
    crosswalk += (
        '[[field]]\neach = "C"\nmarc = "500 ## $a{N}"\n[[field]]\neach = "C"\nmarc = "590 ## $a{K|code:k}"'
    )
    records, report = convert(crosswalk, MAIN, C="ID|N|K\nA|one|bad\nA|two|ok\n")
    assert records[0][3:] == ["500 ## $atwo", "590 ## $afine"]
    assert (report.tables["C"]["written"], report.tables["C"]["rejected"], codes(report, "error")) == (
        1,
        1,
        ["XWK008"],
    )


def test_rejected_row_does_not_use_up_its_number(convert):
    records, report = convert(
        '[source]\nrequired = "CODE"\nunique = "ID"' + NUMBER, "ID|CODE\nA|\na|x\nA|y\n"
    )
    assert ([record[1] for record in records], codes(report, "error")) == (["001 a"], ["XWK003", "XWK004"])


def test_repeats_can_be_kept_with_numbers_of_their_own(convert):
    records, report = convert('[source]\nunique = "ID"\nrepeats = "number"' + NUMBER, "ID|X\nA|1\nA|2\nA|3\n")
    assert ([record[1] for record in records], codes(report, "warning")) == (
        ["001 A", "001 A-row3", "001 A-row4"],
        ["XWK005"] * 2,
    )


def test_every_row_is_written_or_rejected_with_a_reason(convert):
    keys = st.sampled_from(["a", "A ", "b", "c", "", "n/a"])
    rows = st.lists(st.tuples(keys, st.sampled_from(["", "p", "q"])), min_size=1, max_size=8)
    crosswalk = '[source]\nnull = "N/A"\nrequired = "V"\nunique = "ID"\nheader_row = 1\n'
    crosswalk += '[child.C]\non = "ID"\nrequired = "V"\nunique = "V"\nheader_row = 1'
    crosswalk += '\n[[field]]\nmarc = "245 00 $a{V}"\n[[field]]\neach = "C"\nmarc = "500 ## $a{V}"'

    @given(rows, rows)
    def check(main, child):
        main_text, child_text = ("ID|V|Z\n" + "".join(f"{k}|{v}|z\n" for k, v in t) for t in (main, child))
        records, report = convert(crosswalk, main_text, C=child_text)
        assert (report.read, report.tables["C"]["read"]) == (len(main), len(child))
        assert report.tables["C"]["written"] == sum(
            line[:3] == "500" for record in records for line in record
        )
        for name, table in report.tables.items():
            reasons = [d for d in report.diagnostics if d.file == f"{name}.csv" and "rejected." in d.message]
            assert len(reasons) == table["rejected"] == table["read"] - table["written"]

    check()


@pytest.mark.parametrize("choice", ['when = { KIND = "public" }', 'rows = "first"'])
def test_child_row_that_no_field_takes_is_not_counted_as_written(convert, choice):
    crosswalk = '[child.C]\non = "ID"' + NUMBER + f'[[field]]\neach = "C"\n{choice}\nmarc = "500 ## $a{{N}}"'
    _, report = convert(crosswalk, MAIN, C="ID|KIND|N\nA|public|one\nA|staff|two\nZ|public|three\n")
    assert [report.tables["C"][count] for count in ("read", "written", "rejected", "unused")] == [3, 1, 1, 1]
    assert [d.location for d in report.diagnostics if d.code == "XWK020"] == ["row 3"]


def test_negative_numbers_sort_by_value(convert):
    crosswalk = '[child.C]\non = "ID"\norder = "N"' + NUMBER
    crosswalk += '[[field]]\neach = "C"\njoin = " "\nmarc = "500 ## $a{N}"'
    records, _ = convert(crosswalk, MAIN, C="ID|N\nA|2\nA|-1\nA|-20\nA|1.5\n")
    assert records[0][3] == "500 ## $a-20 -1 1.5 2"


def test_lookup_miss_names_the_column_though_no_field_has_it(convert):
    crosswalk = '[lookup.L]\non = "CODE"' + NUMBER + '[[field]]\nmarc = "650 #4 $a{TERM}"'
    _, report = convert(crosswalk, MAIN, L="CODE|TERM\nx|Mills\n")
    assert [d.location for d in report.diagnostics] == ["row 3, column CODE"]


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ('[lookup.L]\non = "CODE"\n[lookup.M]\nfile = "L"\non = "CODE"', "Write L.TERM or M.TERM."),
        ('[lookup.L]\non = { ID = "TERM" }', 'Write { TERM = "ID" }.'),
        ('[child.L]\non = "CODE"', 'A [[field]] with each = "L" can name it.'),
    ],
)
def test_muddled_join_is_refused_with_what_to_write(convert, tables, words):
    with pytest.raises(MarcamcError) as failure:
        convert(tables + '\n[[field]]\nmarc = "650 #4 $a{TERM}"', MAIN, L="CODE|TERM\nx|Mills\n")
    assert failure.value.diagnostic.message.endswith(words)


def test_row_rejected_for_one_unique_value_does_not_hold_its_others(convert):
    records, _ = convert('[source]\nunique = ["CODE", "ID"]' + NUMBER, "ID|CODE\nA|x\nA|y\nB|y\n")
    assert [record[1] for record in records] == ["001 A", "001 B"]


def test_row_rejected_for_a_code_is_named_by_its_number(convert):
    crosswalk = '[codes.c]\nmissing = "reject"\nvalues.x = "ex"' + NUMBER
    _, report = convert(crosswalk + '[[field]]\nmarc = "500 ## $a{CODE|code:c}"', MAIN)
    assert [(d.code, d.record) for d in report.diagnostics] == [("XWK008", "B")]


def test_many_and_scattered_child_rows_keep_their_order_and_their_account(convert):
    crosswalk = '[child.C]\non = "ID"' + NUMBER + '[[field]]\neach = "C"\nmarc = "500 ## $a{N}"'
    owners = "A" * 250 + "ZZBAB"
    records, report = convert(
        crosswalk, MAIN, C="ID|N\n" + "".join(map("{}|n{}\n".format, owners, range(255)))
    )
    assert [record[3:] for record in records] == [
        [f"500 ## $an{number}" for number, owner in enumerate(owners) if owner == key] for key in "AB"
    ]
    assert [d.location for d in report.diagnostics if d.code == "XWK006"] == [
        "row 252, column ID",
        "row 253, column ID",
    ]
