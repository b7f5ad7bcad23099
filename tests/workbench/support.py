"""Drive the workbench, through Flask's test client or in a browser."""

from urllib.parse import urlsplit

import jinja2
import lxml.html

from marcamc.workbench.app import create_app
from marcamc.workbench.home import Home
from marcamc.workbench.places import sign
from marcamc.workbench.server import Server
from tests.browser import Page

PORT, TOKEN = 8123, "the-token"
ORIGIN = f"http://localhost:{PORT}"


class _CompiledTemplates(jinja2.BytecodeCache):
    """Each test makes its own app, and would compile every template again."""

    def __init__(self):
        self._code = {}

    def load_bytecode(self, bucket):
        bucket.code = self._code.get(bucket.checksum + bucket.key)

    def dump_bytecode(self, bucket):
        self._code[bucket.checksum + bucket.key] = bucket.code


_TEMPLATES = _CompiledTemplates()


class Client:
    """Its answers have `html`, the parsed page, and `words`, the page's text with single blanks."""

    def __init__(self, folder):
        self.home, self.quits = Home(folder), []
        self.app = create_app(self.home, TOKEN, PORT, lambda: self.quits.append(True))
        self.app.config["SERVER_NAME"] = f"localhost:{PORT}"
        self.app.jinja_env.bytecode_cache = _TEMPLATES
        self.raw = self.app.test_client()
        self.raw.get(f"/?token={TOKEN}")
        self.url, self.work = "/", None

    def get(self, url):
        """Wait for the page's tasks. A URL with no slash before it is under the open work."""
        return self._finished(self.raw.get(self._full(url), follow_redirects=True))

    def post(self, url, data=None, **fields):
        headers = {"Referer": ORIGIN + self.url}
        answer = self.raw.post(self._full(url), data=data or fields, headers=headers, follow_redirects=True)
        return self._finished(answer)

    def open(self, path):
        """Open a file or folder as the chooser does. It becomes `work`."""
        answer = self.post("/open", place=self.place(path))
        if self.url.startswith("/work/"):
            self.work = self.home.work(urlsplit(self.url).path.split("/")[2])
        return answer

    def place(self, path):
        with self.app.app_context():
            return sign(path)

    def _full(self, url):
        return url if url.startswith("/") else f"/work/{self.work.name}/{url}"

    def _finished(self, answer):
        if answer.request.method == "GET":
            self.url = answer.request.full_path.rstrip("?")
        if answer.mimetype == "text/html":
            answer.html = lxml.html.fromstring(answer.text)
            answer.words = " ".join(" ".join(answer.html.itertext()).split())
            if answer.request.method == "GET" and answer.html.xpath("//*[@data-refresh]"):
                for work in self.home.recent():
                    for task in list(work.tasks.values()):
                        assert task.wait(120), task.label
                return self.get(self.url)
        return answer


class Bench(Page):
    def __init__(self, driver, folder):
        super().__init__(driver)
        self.folder = folder

    def __enter__(self):
        self.server = Server(folder=self.folder)
        self.driver.delete_all_cookies()
        self.go(self.server.url)
        self.script_errors()
        return self

    def __exit__(self, *_):
        self.server.__exit__()

    def restart(self):
        """Stop the server and start another, at its start page."""
        self.__exit__()
        self.__enter__()

    def open(self, path):
        """From any page, browse to a file or folder and open it."""
        self.click("marcamc")
        self.click("Browse")
        self.choose_place(path, "Open this folder")

    def choose_place(self, path, button):
        """In the chooser, take a file, or a folder with this button."""
        self.type("Folder", f"{path}\n")
        self.click(button if path.is_dir() else path.name, None if path.is_dir() else "#listing")

    @property
    def work(self):
        return self.server.home.work(urlsplit(self.driver.current_url).path.split("/")[2])
