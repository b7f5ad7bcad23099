"""Opening, saving, undo, and what happens when files change or cannot be written."""

import io
import os
import shutil
from pathlib import Path
from queue import Queue
from threading import Thread
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from marcamc.core.diagnostics import entry
from marcamc.workbench import desktop
from marcamc.workbench.history import OUTSIDE, History
from marcamc.workbench.pages.start import SAMPLES as OFFERED
from marcamc.workbench.problems import own_remedies
from tests.support import SAMPLES
from tests.workbench.support import ORIGIN, Client

MUSEUM = SAMPLES / "harbor-museum"


@pytest.fixture
def museum(tmp_path):
    return shutil.copytree(MUSEUM, tmp_path / "museum")


@pytest.mark.parametrize("name", OFFERED)
def test_each_sample_opens_and_exports(client, name):
    assert client.post(f"/sample/{name}").status_code == 200
    (client.work,) = client.home.recent()
    client.get("export")
    assert "written" in client.post("export").html.get_element_by_id("verdict").text_content()


def test_dropped_folder_is_copied_and_opened(client):
    files = [(io.BytesIO(path.read_bytes()), f"old/{path.name}") for path in MUSEUM.iterdir()]
    assert "PAPRSUBJ is a link table" in client.post("/drop", {"files": files}).words
    assert client.home.recent()[0].source == client.home.folder / "old" / "source" / "old"


def test_dropped_table_and_memo_file_are_opened_together(client):
    files = [(io.BytesIO((MUSEUM / name).read_bytes()), name) for name in ("PAPERS.DBT", "PAPERS.DBF")]
    client.post("/drop", {"files": files})
    assert "lighthouse" in client.get("/work/PAPERS/look").words


def test_file_of_no_known_format_is_refused_and_leaves_no_work(client, tmp_path):
    (tmp_path / "letter.doc").write_bytes(b"\0\1\2" * 50)
    assert "letter.doc: is in no format that marcamc knows" in client.open(tmp_path / "letter.doc").words
    assert "RUN002" in client.post("/drop", {"files": (io.BytesIO(b"\0\1\2" * 50), "letter.doc")}).words
    assert [path.name for path in client.home.folder.iterdir()] == ["workbench.json"]


def test_damaged_table_and_missing_memo_file_are_named_beside_the_table(client, museum):
    (museum / "PAPERS.DBT").unlink()
    (museum / "SUBJECTS.DBF").write_bytes((MUSEUM / "SUBJECTS.DBF").read_bytes()[:40])
    page = client.open(museum).html
    assert "PAPERS.DBT is missing" in page.get_element_by_id("table-PAPERS").text_content()
    assert entry("DBF003").remedy in page.get_element_by_id("table-SUBJECTS").text_content()


def test_opening_again_goes_on_with_the_same_work(client, museum, tmp_path):
    client.open(museum)
    client.post("open/part", table="SUBJECTS", part="unused")
    client.open(shutil.copytree(MUSEUM, tmp_path / "other" / "museum"))
    assert client.work.name == "museum-2"
    client.open(museum)
    assert (client.work.name, "lookup" in client.work.crosswalk_text()) == ("museum", False)


def test_form_from_an_old_page_is_refused(client, museum):
    seen = client.open(museum).html.body.get("data-revision")
    client.post("open/part", table="SUBJECTS", part="unused")
    saved = client.work.crosswalk_text()
    form, headers = {"table": "PAPRSUBJ", "part": "unused"}, {"X-Revision": seen, "Origin": ORIGIN}
    assert client.raw.post("/work/museum/open/part", data=form, headers=headers).status_code == 409
    assert client.work.crosswalk_text() == saved


def test_source_that_changed_is_noticed_and_read_again(client, museum):
    client.open(museum)
    assert "lighthouse" in client.get("look").words
    table = museum / "PAPERS.DBF"
    table.write_bytes(table.read_bytes().replace(b"lighthouse", b"LIGHT-SHIP"))
    os.utime(table, (1, 1))
    words = client.get("look").words
    assert "Changed by another program since you opened it: PAPERS.DBF" in words
    assert "LIGHT-SHIP" in words
    assert "Changed by another" not in client.post("accept-changes").words


def test_source_that_is_gone_is_named(client, museum):
    client.open(museum)
    client.work.close()
    shutil.rmtree(museum)
    for page in "open", "look", "export":
        assert "museum: cannot be opened" in client.get(page).words


def test_work_folder_that_cannot_be_made_is_named(tmp_path):
    (tmp_path / "home").write_text("a file is in the way")
    answer = Client(tmp_path / "home").open(MUSEUM)
    assert "cannot be written" in answer.words
    assert entry("RUN005").remedy in answer.words


def test_edit_in_another_program_is_shown_and_can_be_undone(client, museum):
    client.open(museum)
    drafted = client.work.crosswalk_text()
    client.work.crosswalk_path.write_text(drafted + "[source]\n", "utf-8")
    assert "crosswalk.toml, line" in client.get("open").words
    assert OUTSIDE in client.post("undo").words
    assert client.work.crosswalk_text() == drafted
    client.post("redo")
    assert client.work.crosswalk_text() == drafted + "[source]\n"


TEXTS = st.dictionaries(st.sampled_from(["a.toml", "b.toml"]), st.sampled_from(["", "x", "é\n"]), min_size=1)


@settings(max_examples=15)
@given(st.lists(st.one_of(TEXTS, st.sampled_from(["undo", "redo"])), max_size=12))
def test_history_agrees_with_two_stacks(tmp_path_factory, actions):
    folder = tmp_path_factory.mktemp("history")
    done, undone = [{}], []
    for action in actions:
        history = History(folder)  # a new one each time, as after a restart
        if action == "undo":
            history.undo()
            undone += [done.pop()] if done[1:] else []
        elif action == "redo":
            history.redo()
            done += [undone.pop()] if undone else []
        else:
            history.save("a change", action)
            texts = {name: text for name, text in (done[-1] | action).items() if text}
            done, undone = (done, undone) if texts == done[-1] else ([*done, texts], [])
        assert {path.name: path.read_text("utf-8") for path in folder.glob("*.toml")} == done[-1]


def test_work_folder_of_version_1_opens(tmp_path):
    client = Client(shutil.copytree(Path(__file__).with_name("specimens") / "home-1", tmp_path / "home"))
    (client.work,) = client.home.recent()
    assert "2 records read, and all written" in client.get("export").words
    assert "Undone: Read books as cp850" in client.post("undo").words
    assert client.work.preview().rows[0].record.title == "Mills of the Esker"
    client.home.close()


def test_own_remedies_are_for_known_codes_and_name_no_flag():
    assert [code for code, remedy in own_remedies().items() if "--" in remedy or not entry(code)] == []


def test_second_desktop_start_shows_the_first_workbench(tmp_path, monkeypatch):
    opened = Queue()
    monkeypatch.setattr("webbrowser.open", opened.put)
    first = Thread(target=desktop.run, args=(None, tmp_path / "home", tmp_path / "cache"), daemon=True)
    first.start()
    start = urlsplit(opened.get(timeout=60))
    desktop.run(MUSEUM, tmp_path / "home", tmp_path / "cache")
    again = opened.get(timeout=60)
    assert urlsplit(again) == start._replace(path="/work/harbor-museum/")
    browser = build_opener(ProxyHandler({}), HTTPCookieProcessor())
    assert b"PAPRSUBJ" in browser.open(again).read()
    (tmp_path / "lettre é.pdf").write_bytes(b"%PDF-1.4\n\0\1")
    desktop.run(tmp_path / "lettre é.pdf", tmp_path / "home", tmp_path / "cache")
    with pytest.raises(HTTPError) as refusal:
        browser.open(opened.get(timeout=60))
    with refusal.value as page:
        assert "lettre é.pdf" in (words := page.read().decode()) and "RUN002" in words
    browser.open(f"http://{start.netloc}/quit", b"").close()
    first.join(60)
    assert (first.is_alive(), list(tmp_path.glob("cache/*.address"))) == (False, [])


@pytest.mark.parametrize("facts", ["zz", "ff", b"../x\nfile\nmessage".hex(), b"RUN002\nno message".hex()])
def test_address_of_no_failure_is_no_page(client, facts):
    assert client.get(f"/not-opened/{facts}").status_code == 404
