"""Language names, as people type them, to MARC codes."""

from __future__ import annotations

import re
from functools import cache

from marcamc.cataloguing.codes import code_list
from marcamc.cataloguing.filing import fold
from marcamc.cataloguing.wordlists import shipped_lists

_BETWEEN = re.compile(r"\s*(?:[;,/&+|\n]|\b(?:and|y|et|und|with)\b)\s*", re.IGNORECASE)
_PADDING = re.compile(r"^(?:(?:materials?|text|chiefly|mostly|mainly|some|also|in|en)\s+)+|[.\s]+$")


@cache
def _codes() -> dict[str, str]:
    current = {code: fold(entry.name) for code, entry in code_list("languages").items() if not entry.obsolete}
    names = {code: code for code in current}
    for code, name in current.items():
        bare = re.sub(r" \(.*", "", name)
        names.setdefault(bare, code)
        names.setdefault(" ".join(reversed(bare.split(", "))), code)
    names |= {name: code for code, name in current.items()}
    others = shipped_lists("languages")
    return names | {name: code for code in others for name in others[code].split()}


def language_code(name: str) -> str | None:
    """The MARC code for one language's name or code."""
    folded = fold(name).strip()
    return _codes().get(folded) or _codes().get(re.sub(r"[-_][a-z]{2}$", "", _PADDING.sub("", folded)))


def language_names(text: str) -> list[str]:
    """The languages in a cell such as `Swedish; English` or `French and Latin`."""
    names: list[str] = []
    for part in filter(None, map(str.strip, text.split(";"))):
        names += [part] if language_code(part) else filter(None, _BETWEEN.split(part))
    return names
