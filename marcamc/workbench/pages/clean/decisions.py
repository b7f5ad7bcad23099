"""Turn what was typed and ticked in a list of items into corrections."""

from __future__ import annotations

from dataclasses import replace

from flask import request, url_for

import marcamc
from marcamc import Correction, ReviewItem
from marcamc.cataloguing.names import invert
from marcamc.core.diagnostics import plural, quote
from marcamc.workbench.pages.clean.codes import CodeLists
from marcamc.workbench.pages.clean.shared import Checked, blueprint, checked, save, source_cells
from marcamc.workbench.views import Answer, back, go, migration

MOST_LEFT_OUT = 2000
"""How many rows one click may leave out. Each is a correction of its own."""


def _typed(name: str) -> str:
    return " ".join(request.form.get(name, "").split())


class Decisions:
    """The corrections of one form. What was typed is always saved, whichever button sent it."""

    def __init__(self, state: Checked) -> None:
        self._state, self._lists = state, CodeLists()
        self.corrections: list[Correction] = []
        self.explained: set[str] = set()
        self.done: list[str] = []
        """What was done with each item, in words."""

    def take_typing(self, item: ReviewItem) -> bool:
        """Correct an item as its controls say. False if they are as the page gave them."""
        now, value = _typed(f"now-{item.id}"), quote(item.value or "", 60)
        if (meaning := _typed(f"meaning-{item.id}")) and self._lists.takes_meaning(item):
            if now:
                raise marcamc.MarcamcError("RUN003", f"{value} has both a code and a meaning. Give only one.")
            self._lists.give_meaning(item, meaning)
            self.explained.add(item.id)
            self.done.append(f"{value} now means {quote(meaning, 60)}")
            return True
        if item.kind == "names":
            return self._take_name(item, now or item.result, _typed(f"kind-{item.id}") or item.heading_kind)
        if item.forms or not now or now == item.result or (now == item.value and item.kind != "dates"):
            return False
        self.corrections += self._with_earlier(item.corrected(now), item)
        self.done.append(
            f"{value} {'stands for' if item.kind == 'dates' else 'is corrected to'} {quote(now, 60)}"
        )
        return True

    def _take_name(self, item: ReviewItem, form: str, kind: str) -> bool:
        is_retyped, typed = form != " ".join(item.result.split()), item.value or ""
        if kind == item.heading_kind and not is_retyped:
            return False
        if not is_retyped:  # a body is not inverted, and a person is
            form = invert(typed) if kind == "person" else typed
        if kind == "person" and ";" in form and item.table and item.column:
            self.corrections.append(
                Correction("value", table=item.table, column=item.column, was=typed, now=form)
            )
            self.done.append(f"{quote(typed, 60)} is corrected to {quote(form, 60)}")
        else:
            self.corrections += item.corrected(form, kind)
            self.done.append(f"{quote(form, 60)} is a {kind}")
        return True

    def _with_earlier(self, new: list[Correction], item: ReviewItem) -> list[Correction]:
        """A value that earlier corrections put in is in no cell, so those are changed."""
        if not new or new[0].type != "value":
            return new
        place = item.table, item.column, item.value
        earlier = {
            own: count
            for own, count in self._state.counts.items()
            if own.type in ("value", "cell") and (own.table, own.column, own.now) == place
        }
        changed = [replace(own, now=new[0].now) for own in earlier]
        return changed + new if item.count > sum(earlier.values()) else changed

    def accept(self, item: ReviewItem) -> None:
        if corrections := item.accepted():
            self.corrections += corrections
            if item.forms:
                self.done.append(f"{quote(item.value or '', 60)} and its variants are kept apart")
            else:
                self.done.append(f"Accepted: {item.result or item.value or item.message}"[:120].rstrip("."))

    def merge(self, item: ReviewItem) -> None:
        """Merge the ticked forms of a cluster. The others are kept apart."""
        now, ticked = _typed(f"now-{item.id}"), request.form.getlist(f"form-{item.id}")
        merged = {form.text for index, form in enumerate(item.forms) if str(index) in ticked}
        if not now or not merged - {now}:
            problem = f"tick the forms to merge into {quote(item.value or '')}, and give their heading."
            raise marcamc.MarcamcError("RUN003", problem)
        self.corrections += [
            own if own.was in merged else replace(own, now=own.was, marc="") for own in item.corrected(now)
        ]
        self.done.append(f"{plural(len(merged - {now}), 'form')} merged into {quote(now, 60)}")

    def leave_out(self, item: ReviewItem) -> None:
        if item.count > MOST_LEFT_OUT:
            problem = (
                f"{item.count:,} rows are too many to leave out one by one. Look at the table's join in Open."
            )
            raise marcamc.MarcamcError("RUN003", problem)
        for table, row, *_ in self._state.review.rows(item, 1, MOST_LEFT_OUT):
            if table and row:
                self.corrections.append(Correction.leaving_out(table, row, source_cells(table, row)))
        self.done.append(f"{plural(item.count, 'row')} left out on purpose")

    def save(self) -> str:
        """Save them as one step, and say what was done."""
        if not self.done:
            raise marcamc.MarcamcError(
                "RUN003", "nothing was typed, chosen or ticked, so nothing was changed."
            )
        label = self.done[0] if len(self.done) == 1 else f"{len(self.done)} values are settled"
        crosswalk = self._lists.editor.text if self.explained else None
        before = self._state.explained.get(migration().crosswalk_text(), set())
        save(label, self.corrections, crosswalk=crosswalk)
        if crosswalk:
            self._state.explained[crosswalk] = before | self.explained
        return f"{label}."


@blueprint.post("/clean/decide")
def decide() -> Answer:
    """`do` is an action and an item's id, or `page` for all the items of the form."""
    state = checked(request.form.get("kind", ""))
    decisions = Decisions(state)
    action, _, target = request.form.get("do", "").partition(" ")
    for item in filter(None, map(state.review.item, request.form.getlist("item"))):
        is_meant = target in (item.id, "page")
        if action == "merge":
            if target == item.id or (is_meant and request.form.get(f"merge-{item.id}")):
                decisions.merge(item)
        elif not decisions.take_typing(item) and is_meant:
            if action == "omit" and item.is_rejected:
                decisions.leave_out(item)
            elif action == "accept":
                decisions.accept(item)
    message = decisions.save()
    # The list keeps its kind, even if the address named none and this was its last item.
    page = {name: request.form.get(name) or None for name in ("kind", "start", "find")}
    return go(url_for("clean.show", **page), message)  # type: ignore[arg-type]


@blueprint.post("/clean/name")
def settle_name() -> Answer:
    """Settle a name that marcamc had no doubt of, and so did not list."""
    was, now, kind = request.form.get("was", "").strip(), _typed("now"), _typed("kind")
    if not was:
        raise marcamc.MarcamcError("RUN003", "type the name as its cell has it.")
    label = f"{quote(now or was, 60)} is a {kind}"
    save(label, [Correction("name", was=was, now=now, kind=kind)])
    return back(f"{label}.")
