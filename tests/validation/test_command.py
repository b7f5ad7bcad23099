"""What `marcamc validate` prints, and its exit status."""

import json

import marcamc
from tests.support import run
from tests.validation.records import heading, leader, varied


def saved(tmp_path, records):
    marcamc.write(records, tmp_path / "in.mrc")
    return tmp_path / "in.mrc"


def test_few_findings_are_shown_by_record_with_field_and_remedy(tmp_path):
    path = saved(tmp_path, [varied("773 0# $wnone"), varied("001 r2", "351 ## $aIn series.$zCollection")])
    done = run("validate", path)
    assert (done.returncode, done.stderr) == (1, "")
    lines = done.stdout.splitlines()
    assert lines[0] == "in.mrc, record 1 (001 r1)"
    assert lines[5:9] == [
        "in.mrc, record 2 (001 r2)",
        "  error VAL004: 351 (Organization and arrangement of materials) has no subfield $z.",
        "      351 ## $aIn series.$zCollection",
        "    Correct the subfield code. If the subfield is your own, add it to a profile.",
    ]
    assert lines[-1] == "2 records checked; 1 error, 1 warning."


def test_many_findings_are_summed_up_most_frequent_first_unless_all_are_asked_for(tmp_path):
    records = [varied(f"001 n{n}", leader(17, "K"), *["548 ## $aX"][n % 20 :]) for n in range(100)]
    path = saved(tmp_path, records)
    done = run("validate", path, "--report", tmp_path / "report.json")
    kinds = [line.split(":")[0] for line in done.stdout.splitlines() if "×" in line]
    assert kinds == ["100 × warning VAL013", "5 × error VAL001"]
    assert len(done.stdout.splitlines()) < 25
    assert len(json.loads((tmp_path / "report.json").read_text("utf-8"))["diagnostics"]) == 105
    assert run("validate", path, "--all").stdout.count("warning VAL013") == 100


def test_warnings_fail_only_a_strict_run(tmp_path):
    data = saved(tmp_path, [varied(leader(17, "K"))]).read_bytes()
    assert run("validate", "-", input=data).returncode == 0
    assert run("validate", "-", "--strict", input=data).returncode == 1


def test_headings_are_checked_against_a_vocabulary_on_request(tmp_path):
    marcamc.write([heading("s1", "150 ## $aMills", "450 ## $aFactories")], tmp_path / "terms.xml")
    terms = ("Mills.", "Factories.", "Quarries.")
    path = saved(tmp_path, [varied(f"001 r{n}", f"650 #4 $a{term}") for n, term in enumerate(terms)])
    assert run("validate", path, "--strict").returncode == 0
    done = run(
        "validate", path, "--strict", "--authority", tmp_path / "terms.xml", "--report", tmp_path / "r.json"
    )
    told = json.loads((tmp_path / "r.json").read_text("utf-8"))["diagnostics"]
    assert [(d["record"], d["tag"], d["code"]) for d in told] == [
        ("r1", "650", "VOC020"),
        ("r2", "650", "VOC021"),
    ]
    assert done.returncode == 1 and "Quarries" in done.stdout


def test_data_cannot_drive_the_terminal(tmp_path):
    path = tmp_path / "in.json"
    marcamc.write([varied("520 ## $aOne\x1b[2J\ntwo")], path)
    assert "520 ## $aOne\\x1b[2J\\ntwo" in run("validate", path).stdout
