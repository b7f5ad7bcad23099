"""Start Chromium, and use a page as a person does: by the words on its buttons and labels."""

import os

import pytest

from tests.support import ROOT, program

_FIND = """
const [selector, wanted, within] = arguments;
const tidy = (text) => text.replace(/\\s+/g, " ").trim();
const names = (element) => [
  element.getAttribute("aria-label"),
  ...[...(element.labels ?? [])].map((label) => label.innerText),
  element.matches("input, select, textarea") ? null : element.innerText,
].filter(Boolean).map(tidy);
const scope = within ? document.querySelector(within) : document.querySelector("dialog[open]") ?? document;
const shown = [...scope.querySelectorAll(selector)].filter((element) => element.checkVisibility());
return shown.find((element) => names(element).includes(wanted))
  ?? shown.find((element) => names(element).some((name) => name.startsWith(wanted)));
"""
_SETTLE = """
const [tasks, done] = arguments;
const busy = () => document.documentElement.hasAttribute("aria-busy")
  || (tasks && document.querySelector("[data-refresh]"));
const look = () => (busy() ? setTimeout(look, 10) : done());
look();
"""
_AXE = "axe.run().then((result) => arguments[0](result.violations))"


def chromium():
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = program("chromium")
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    for flag in [*flags.split(), "disable-component-update", "disable-dev-shm-usage"]:
        options.add_argument(f"--{flag}")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    driver = webdriver.Chrome(options, webdriver.ChromeService(program("chromedriver")))
    driver.set_script_timeout(180)
    size = {"width": 1280, "height": 720, "deviceScaleFactor": 1, "mobile": False}
    driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
    return driver


class Page:
    """Each action waits until the page has its answer and no task is running. `within` is a CSS selector."""

    def __init__(self, driver):
        self.driver = driver

    def go(self, url):
        self.driver.get(url)
        self.settle()

    def reload(self):
        self.driver.refresh()
        self.settle()

    def settle(self, tasks=True):
        self.driver.execute_async_script(_SETTLE, tasks)

    def find(self, selector, words, within=None):
        found = self.driver.execute_script(_FIND, selector, words, within)
        assert found, f"no {selector} called {words!r} in:\n{self.text('body')[:3000]}"
        return found

    def control(self, label, within=None):
        return self.find("input, select, textarea", label, within)

    def click(self, words, within=None, *, wait_for_tasks=True):
        element = self.find("a, button, summary, input[type=checkbox], input[type=radio]", words, within)
        self.driver.execute_script("arguments[0].scrollIntoView({block: 'center'})", element)
        element.click()
        self.settle(wait_for_tasks)

    def type(self, label, text, within=None):
        """Replace a control's text. End it with a line feed for Enter, or a tab to leave the control."""
        self.control(label, within).send_keys("\ue009a\ue000\ue003", text)
        self.settle()

    def choose(self, label, option, within=None):
        options = self.control(label, within).find_elements("tag name", "option")
        texts = self.driver.execute_script("return arguments[0].map((o) => o.text)", options)
        close = [text for text in texts if text == option] or [t for t in texts if t.startswith(option)]
        assert close, f"no option {option!r} among {texts}"
        options[texts.index(close[0])].click()
        self.settle()

    def text(self, selector="main"):
        script = "return [...document.querySelectorAll(arguments[0])].map((e) => e.innerText).join('\\n')"
        return self.driver.execute_script(script, selector)

    def count(self, selector):
        return len(self.driver.find_elements("css selector", selector))

    def screenshot(self, path):
        self.driver.save_screenshot(str(path))

    def script_errors(self):
        """What scripts threw and what the Content-Security-Policy blocked, since the last call."""
        return [entry["message"] for entry in self.driver.get_log("browser") if entry["source"] != "network"]

    def accessibility_faults(self):
        """axe-core's serious and critical findings, and any sideways scrolling of the page."""
        axe = ROOT / "node_modules" / "axe-core" / "axe.min.js"
        if not axe.exists():
            pytest.skip("axe-core is not installed: run `npm install`")
        if not self.driver.execute_script("return Boolean(window.axe)"):
            self.driver.execute_script(axe.read_text("utf-8"))
        faults = [
            (found["id"], [node["html"][:200] for node in found["nodes"][:3]])
            for found in self.driver.execute_async_script(_AXE)
            if found["impact"] in ("serious", "critical")
        ]
        too_wide = "return [document.documentElement, main].some((e) => e.scrollWidth > e.clientWidth)"
        return [*faults, "scrolls sideways"] if self.driver.execute_script(too_wide) else faults
