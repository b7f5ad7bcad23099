"""Language names, as people type them, to MARC codes."""

from __future__ import annotations

import re
from functools import cache

from marcamc.cataloguing.codes import code_list
from marcamc.cataloguing.filing import fold

# Beside the English names in the code list: ISO 639 codes, and Spanish, French, German and native names.
_OTHER_NAMES = {
    "ara": "ar arabe arabisch",
    "baq": "eu eus euskera vasco vascuence baskisch",
    "cat": "ca catala katalanisch valenciano",
    "chi": "zh zho chino chinois chinesisch mandarin cantonese",
    "cze": "cs ces checo tcheque tschechisch bohemian",
    "dan": "da dansk danes danois danisch",
    "dut": "nl nld nederlands flemish holandes neerlandes neerlandais niederlandisch",
    "eng": "en engl ingles anglais englisch",
    "fin": "fi suomi fines finlandes finnois finnisch",
    "fre": "fr fra francais frances franzosisch",
    "ger": "de deu deutsch aleman allemand",
    "gle": "ga irlandes irlandais irisch",
    "glg": "gl galego gallego galicien",
    "gre": "el ell greek griego grec griechisch",
    "heb": "he hebreo hebreu hebraisch",
    "hun": "hu magyar hungaro hongrois ungarisch",
    "ice": "is isl islandes islandais islandisch",
    "ita": "it italiano italien italienisch",
    "jpn": "ja japones japonais japanisch",
    "kor": "ko coreano coreen koreanisch",
    "lat": "la latein lateinisch",
    "mul": "multiple multilingual various varios plusieurs mehrere",
    "nor": "no norsk noruego norvegien norwegisch",
    "oji": "ojibwe chippewa",
    "per": "fa fas farsi persa persan persisch",
    "pol": "pl polski polaco polonais polnisch",
    "por": "pt portugues portugais portugiesisch",
    "rum": "ro ron rumanian rumano roumain rumanisch",
    "rus": "ru ruso russe russisch",
    "slo": "sk slk eslovaco slovaque slowakisch",
    "slv": "sl slovene esloveno slowenisch",
    "spa": "es espanol castellano castilian espagnol spanisch",
    "swe": "sv svenska sueco suedois schwedisch",
    "tur": "tr turco turc turkisch",
    "ukr": "uk ucraniano ukrainien ukrainisch",
    "wel": "cy cym cymraeg gales gallois walisisch",
    "yid": "yi yidis jiddisch",
}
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
    return names | {name: code for code, others in _OTHER_NAMES.items() for name in others.split()}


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
