"""The page of the entry form. Every button posts the whole form, which is first kept as a draft.

The form carries the record that it began from, so its values always mean the same, whatever has happened
to the catalogue since. A subclass says where the record comes from and how it is saved.
"""

from __future__ import annotations

import json
import secrets
from abc import ABC, abstractmethod
from collections import Counter
from contextlib import suppress
from typing import Any, NamedTuple
from urllib.parse import quote, unquote

import pymarc
from flask import abort, render_template, request

import marcamc
from marcamc.cataloguing.codes import code_list
from marcamc.core.diagnostics import plural
from marcamc.core.diagnostics import quote as quoted
from marcamc.core.record import Pair, adopt
from marcamc.workbench import opened_file, places
from marcamc.workbench.entry import drafts, finder, layout
from marcamc.workbench.record_view import catalogue_form
from marcamc.workbench.views import Answer, go, work

_STATE = (
    "base", "version", "new", "mended", "view", "checked", "refused",
    "subject", "subject_kind", "subject_code", "side", "source", "look_for",
)  # fmt: skip
"""The page's own values, beside those of the record's form."""


class Start(NamedTuple):
    form: marcamc.RecordForm
    version: str = ""
    """It tells whether the stored record has changed since."""


class FormPage(ABC):
    heading: str
    back_url: str
    default_view = "short"
    sorts_subjects = False
    has_codes = False
    """Whether subjects have mnemonic codes."""

    def __init__(self, key: str) -> None:
        self.key = key
        self.state = dict.fromkeys(_STATE, "")
        self.focus = ""
        self.form: marcamc.RecordForm

    @abstractmethod
    def start(self) -> Start:
        """Make the form of the record as it is stored now."""

    @abstractmethod
    def save(self, record: pymarc.Record, version: str, has_findings: bool) -> Answer:
        """Store the record, and say where to go. `version` is the stored one's, unless this is new."""

    @property
    def profile(self) -> str | None:
        return opened_file.profile(work())

    def subject_lists(self) -> list[finder.Headings]:
        vocabulary = finder.vocabulary_of(work())
        return [vocabulary] if vocabulary else []

    def add_subject(self, field: Pair, code: str) -> Pair:
        """Enter a new subject in the list, if there is one, and return its field."""
        return field

    def propose_code(self, field: Pair) -> str:
        return ""

    def code_of(self, field: Pair) -> str:
        return ""

    def tables(self) -> list[str]:
        """Name the tables in which something can be looked up."""
        return []

    def look_up(self, table: str, text: str) -> list[dict[str, str]]:
        return []

    # The draft

    def _begin(self, start: Start) -> None:
        self.form = form = start.form
        form.add_usual_fields()
        form.fields = [f for f in form.fields if f.original or f.guide.group != layout.SUBJECTS]
        self.state |= {
            "base": drafts.record_text(form.original),
            "version": start.version,
            "new": "yes" if form.is_new else "",
            "view": self.state["view"] or work().settings.get("form_view", self.default_view),
        }

    def _take(self, values: dict[str, str]) -> None:
        self.state = {name: values.get(name, "") for name in _STATE}
        try:
            base = drafts.record_from(json.loads(self.state["base"]))
        except (ValueError, KeyError, TypeError):
            abort(400, "This form was not made by the workbench.")
        self.form = marcamc.RecordForm(
            base, sort_subjects=self.sorts_subjects, is_new=bool(self.state["new"])
        )
        self.form.fill(values)

    @property
    def is_typed(self) -> bool:
        """Whether there is anything to lose. The number that is proposed for a new record is nothing."""
        if self.state["mended"] or self.state["subject"].strip():
            return True
        if self.form.is_new and not self.form.original.pairs:
            return any(field.tag != "001" and not field.is_empty for field in self.form.fields)
        return self.form.is_new or self.form.is_changed

    def _keep(self) -> None:
        title = (catalogue_form(self.form.record()).title or "[No title]") if self.is_typed else ""
        values = self.form.values() | self.state | {"focus": self.focus, "turn": secrets.token_hex(4)}
        drafts.keep(work(), self.key, values, title[:200], self._page())

    def _page(self) -> str:
        return request.path.removeprefix(f"/work/{work().name}")

    # GET

    def show(self, **more: Any) -> Answer:
        draft, current = drafts.load(work(), self.key), self.start()
        if draft and (draft.title or draft.values["version"] == current.version):
            self._take(draft.values)
            self.focus = draft.values.get("focus", "")
        else:
            self._begin(current)
        is_led_here = self._go_to_field(request.args.get("tag", ""), request.args.get("subfield", ""))
        is_checked = (
            is_led_here or self.state["checked"] or "saved" in request.args or "check" in request.args
        )
        findings = self.form.check(self.profile) if is_checked else []
        if is_led_here:
            self._go_to_field(request.args["tag"], request.args.get("subfield", ""))
        self.state["checked"] = "yes" if is_checked else ""
        is_stale = not self.form.is_new and self.state["version"] != current.version
        return render_template(
            "entry/form.html",
            page=self,
            form=self.form,
            state=self.state,
            turn=draft.values.get("turn", "") if draft else "",
            layout=layout.arrange(self.form, is_full=self.state["view"] == "full"),
            findings=findings,
            their_changes=differences(self.form.original, current.form.original) if is_stale else None,
            types=layout.TYPE_NAMES,
            levels=layout.LEVEL_NAMES,
            languages=sorted(code.name for code in code_list("languages").values() if not code.obsolete),
            **self._subjects(),
            **self._looked_up(),
            **more,
        )

    def _go_to_field(self, tag: str, subfield: str) -> bool:
        """Put the focus where a finding leads. A missing field or subfield gets an empty box."""
        if not (len(tag) == 3 and tag.isascii()):
            return False
        self.state["view"] = "full"
        own = [field for field in self.form.fields if field.tag == tag]
        if tag == "LDR":
            self.focus = "leader"
        elif own or tag.isdigit():
            field = min(own, key=lambda field: not field.findings) if own else self.form.add_field(tag)
            if subfield in field.guide.subfields and all(part.code != subfield for part in field.parts):
                field.add_part(subfield)
            part = min(field.parts, key=lambda part: part.code != subfield, default=None)
            self.focus = f"{field.key}.p{part.id}" if part else ""
        return True

    def _new_subject(self) -> Pair | None:
        return finder.field_for(self.state["subject_kind"], self.state["subject"])

    def _subjects(self) -> dict[str, Any]:
        text = self.state["subject"]
        new = self._new_subject()
        return {
            "found_subjects": finder.Finder(self.subject_lists()).find(text) if text.strip() else [],
            "subject_kinds": [marcamc.field_guide()[tag] for tag in finder.KINDS],
            "proposed_code": self.propose_code(new) if new else "",
            "packed": _packed,
        }

    def _looked_up(self) -> dict[str, Any]:
        tables = self.tables() if self.state["side"] == "look" else []
        table = self.state["source"] if self.state["source"] in tables else next(iter(tables), "")
        rows, problems = [], []
        try:
            rows = self.look_up(table, self.state["look_for"]) if table else []
        except marcamc.MarcamcError as error:  # a damaged table must not take the form away
            problems.append(error.diagnostic)
        return {"tables": tables, "table": table, "rows": rows, "look_up_problems": problems}

    # POST

    def act(self) -> Answer:
        """Keep what was typed, and then do what the button says: `do` is `action` or `action:argument`."""
        self._take(request.form.to_dict())
        action, _, argument = request.form.get("do", "").partition(":")
        if action == "discard":
            return self._discard()
        self._keep()
        if action == "draft":
            return render_template("entry/preview.html", form=self.form, state=self.state)
        if action == "save":
            return self._save(argument)
        self.state["refused"] = ""
        with suppress(KeyError, ValueError):  # the page named a field that its form does not have
            self._change_fields(action, argument)
        message = self._change_subjects(action, argument) or self._change_page(action, argument)
        self._keep()
        return go(request.path, message)

    def _discard(self) -> Answer:
        if self.is_typed:
            places.confirm("Discard what you have typed since this record was last saved?", "Discard")
        drafts.discard(work(), self.key)
        return go(self.back_url)

    def _change_fields(self, action: str, argument: str) -> None:
        form = self.form
        if action in ("add", "add-other"):
            field = form.add_field(argument or request.form["other_field"])
            self.focus = f"{field.key}.p0"
        elif action == "part":
            field = form.field(int(argument))
            self.focus = f"{field.key}.p{field.add_part(request.form[f'{field.key}.add'][:1]).id}"
        elif action == "up":
            id, _, part = argument.partition(".")
            form.field(int(id)).move_up(int(part))
            self.focus = f"f{id}.p{part}"
        elif action == "remove":
            field = form.field(int(argument))
            field.is_removed = True
            form.fields = [each for each in form.fields if each.original or not each.is_removed]
            is_subject = field.guide.group == layout.SUBJECTS
            self.focus = f"{field.key}-restore" if field.original else "subject" if is_subject else ""
        elif action == "restore":
            form.field(int(argument)).is_removed = False
            self.focus = f"f{argument}.p0"
        elif action == "use":
            self._use(request.form["use_as"], unquote(argument))

    def _use(self, tag: str, text: str) -> None:
        """Put a text that was looked up into an empty field of this tag."""
        empty = (field for field in self.form.fields if field.tag == tag and field.is_empty)
        field = next(empty, None) or self.form.add_field(tag)
        part = field.parts[0] if field.parts else field.add_part("a")
        self.focus = f"{field.key}.p{part.id}"
        self.form.fill({self.focus: text})

    def _change_subjects(self, action: str, argument: str) -> str:
        if action == "find":
            self.state["subject"], self.focus = unquote(argument), "subject"
        elif action == "subject":
            return self._add_subjects([(argument[:3], unquote(argument[3:]))])
        elif action == "enter-subject":
            return self._add_exact_subjects()
        elif action == "new-subject" and (field := self._new_subject()):
            return self._add_subjects([self.add_subject(field, self.state["subject_code"].strip())])
        return ""

    def _add_exact_subjects(self) -> str:
        terms = finder.Finder(self.subject_lists()).exactly(self.state["subject"])
        return self._add_subjects([term.field for term in terms]) if terms else ""

    def _add_subjects(self, fields: list[Pair]) -> str:
        present = {pair for field in self.form.fields for pair in field.pairs()}
        for tag, body in fields:
            if (tag, body) not in present:
                self.form.add_field(tag, body)
        self.state |= {"subject": "", "subject_code": "", "subject_kind": ""}
        self.focus = "subject"
        return f"Subject added: {'; '.join(map(finder.heading_of, fields))}"

    def _change_page(self, action: str, argument: str) -> str:
        if action == "view":
            self.state["view"] = argument
            work().remember(form_view=argument)
        elif action == "side":
            self.state["side"] = argument
            self.focus = "look_for" if argument else ""
        elif action == "check":
            self.state["checked"] = "yes"
            found = self.form.check(self.profile)
            self.focus = "findings" if found else ""
            return "" if found else "The checks found nothing."
        elif action == "mend":
            mended = self.form.mended(self.profile)
            form = marcamc.RecordForm(mended, sort_subjects=self.sorts_subjects, is_new=self.form.is_new)
            self._begin(Start(form, self.state["version"]))
            self.state["mended"] = "yes"
            return "Mended. The record is not saved yet."
        return ""

    def _save(self, override: str) -> Answer:
        """Check and save. `override` is `anyway`, in spite of errors, or `over` another's change."""
        if not (self.is_typed or self.form.is_new):
            drafts.discard(work(), self.key)
            page = f"{request.path}?check=1" if self.form.check(self.profile) else self.back_url
            return go(page, "Nothing was changed, so there was nothing to save.")
        self._add_exact_subjects()
        self.focus = ""
        self._keep()
        if self.state["subject"].strip():
            problem = (
                f"{quoted(self.state['subject'])} is in the box for finding a subject, but is not added."
            )
            return self._refuse("", "subject", problem)
        found = [each for each in self.form.check(self.profile) if each.severity != "info"]
        errors = sum(each.severity == "error" for each in found)
        if errors and not override:
            return self._refuse("errors", "findings", f"the checks found {plural(errors, 'error')}.")
        version = self.state["version"]
        if not self.form.is_new and (current := self.start().version) != version:
            if override != "over":
                return self._refuse("", "stale", "the record was changed meanwhile.")
            places.confirm("Save your version, and lose the other change?", "Save mine")
            version = current
        answer = self.save(self.form.record(), version, bool(found))
        drafts.discard(work(), self.key)
        return answer

    def _refuse(self, reason: str, focus: str, problem: str) -> Answer:
        self.state |= {"checked": "yes", "refused": reason}
        self.focus = focus
        self._keep()
        return go(request.path, f"Not saved: {problem} What you typed is kept.")


def _packed(field: Pair) -> str:
    """Write a field as the argument of a `subject` button."""
    tag, body = field
    return tag + quote(body, errors="replace")


def differences(old: pymarc.Record, new: pymarc.Record) -> list[tuple[str, str]]:
    """Tell in words how a record changed: the lines that it had `Before`, and those it has `Now`."""

    def lines(record: pymarc.Record) -> Counter[str]:
        shown = catalogue_form(adopt(record))
        entries = [f"{entry.label}: {line.text}" for entry in shown.entries for line in entry.lines]
        return Counter([f"Title: {shown.title}", *entries])

    before, now = lines(old), lines(new)
    return [("Before", line) for line in before - now] + [("Now", line) for line in now - before]
