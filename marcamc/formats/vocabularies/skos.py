"""Write a vocabulary as SKOS, in Turtle."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote as percent_encoded

from marcamc.core.diagnostics import Log, MarcamcError, quote
from marcamc.core.options import Options
from marcamc.core.outputs import Outputs
from marcamc.core.record import Record, values
from marcamc.core.scratch import DiskMap
from marcamc.core.text import codec
from marcamc.crosswalk.reverse import report_losses
from marcamc.formats.vocabularies.mapping import number_of
from marcamc.formats.vocabularies.plain import ListWriter, required_entry
from marcamc.vocabulary.headings import Heading
from marcamc.vocabulary.model import (
    BROADER,
    DELETED,
    NARROWER,
    NOTES,
    REFERENCE,
    RELATED,
    SEE,
    SEE_FROM,
    VocabularyEntry,
)
from marcamc.vocabulary.network import Link

DEFAULT_BASE = "http://example.org/vocabulary/"

_HEAD = """@prefix skos: <http://www.w3.org/2004/02/skos/core#> .
@prefix dcterms: <http://purl.org/dc/terms/> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .

<{base}> a skos:ConceptScheme ."""
_RELATIONS = {BROADER: "broader", NARROWER: "narrower"}
_NOTES = {
    "667": "editorialNote",
    "680": "scopeNote",
    "681": "example",
    "682": "changeNote",
    "688": "historyNote",
}
_OF_THE_RECORD = ("003", "005", "008", "040")
"""Fields about the record and not about the concept."""
_URI = re.compile(r'[A-Za-z][A-Za-z0-9+.-]*:[^\x00-\x20<>"{}|^`\\\x7f]+')
_ESCAPES = {code: f"\\u{code:04X}" for code in (*range(32), 0x7F, 0x85, 0x2028, 0x2029)}
_ESCAPES |= {ord('"'): '\\"', ord("\\"): "\\\\"}
_LANGUAGE_TAGS = (
    "ara:ar cat:ca chi:zh cze:cs dan:da dut:nl eng:en est:et fin:fi fre:fr ger:de gre:el heb:he hun:hu "
    "ice:is ita:it jpn:ja kor:ko nno:nn nob:nb nor:no pol:pl por:pt rum:ro rus:ru slo:sk slv:sl spa:es "
    "swe:sv tur:tr ukr:uk wel:cy"
)
_LANGUAGES = {pair[:3]: pair[4:] for pair in _LANGUAGE_TAGS.split()}
"""Language tags by the MARC code in 040 `$b`."""


class Concept(NamedTuple):
    uri: str
    language: str
    same_as: list[str]


class SkosWriter(ListWriter):
    """Writes at the end, since a reference needs the address of a concept that may come later."""

    def __init__(self, path: Path | None, options: Options, outputs: Outputs) -> None:
        base = options.base_uri or DEFAULT_BASE
        if not _URI.fullmatch(base):
            problem = f"--base-uri {quote(base)} is not a whole address without blanks"
            raise MarcamcError("RUN003", f"{problem}, such as {DEFAULT_BASE}.", value=base)
        if (named := options.output_encoding) and codec(named, "--output-encoding") != "utf-8":
            raise MarcamcError("RUN003", f"--output-encoding {named}: Turtle is always UTF-8.", value=named)
        super().__init__(path, options, outputs)
        self._base = base if base[-1] in "/#:=_-" else f"{base}/"
        self._uris, self._concepts = DiskMap[None](), 0
        self._uses_default = False

    def write(self, record: Record, log: Log) -> None:
        entry = required_entry(record, "skos")
        uris = [
            uri
            for body in record.bodies("024")
            for uri in values(body, "1") + (values(body, "a") if "uri" in values(body, "2") else [])
            if _URI.fullmatch(uri)
        ]
        report_losses(list(_losses(record, entry, bool(uris), log)), "skos", log)
        if entry.status == REFERENCE:
            self.network.add(entry)
            return
        uri = self._unique(uris[0] if uris and not self.options.base_uri else self._new_uri(entry), log)
        language = _LANGUAGES.get("".join(values(record.first("040") or "", "b")).strip().lower(), "")
        self.network.add(entry, Concept(uri, language, [other for other in uris if other != uri]))

    def _new_uri(self, entry: VocabularyEntry) -> str:
        self._uses_default = not self.options.base_uri
        name = "".join((entry.origin.number or "").split()).strip(".") or number_of(entry.heading)
        return self._base + percent_encoded(name, safe="")

    def _unique(self, wanted: str, log: Log) -> str:
        self._concepts += 1
        uri = wanted
        while not self._uris.add(uri):
            uri = f"{uri}-{self._concepts}"
        if uri != wanted:
            log.add(
                "VOC031", f"another record already has <{wanted}>, so this concept is <{uri}>.", value=wanted
            )
        return uri

    def finish(self, log: Log) -> None:
        if self._uses_default:
            log.add("VOC032", f"the concepts' addresses begin with the stand-in {DEFAULT_BASE}.")
        self.put([_HEAD.format(base=self._base)])
        for node in self.network.nodes():
            for entry, concept in zip(node.entries, node.extras, strict=True):
                if concept:
                    statements = dict.fromkeys(self._statements(entry, concept, node.links, log))
                    text = " ;\n    ".join([f"<{concept.uri}> a skos:Concept", *statements])
                    self.put(["", f"{text} ."])
                    continue
                for reference in entry.references:
                    if reference.relation == SEE:
                        self._target(entry, reference.heading, log)
        super().finish(log)

    def _statements(
        self, entry: VocabularyEntry, concept: Concept, links: list[Link], log: Log
    ) -> Iterator[str]:
        own, language = entry.heading.text, concept.language
        yield f"skos:inScheme <{self._base}>"
        yield f"skos:prefLabel {_literal(own, language)}"
        labels = [reference.heading.text for reference in entry.references if reference.relation == SEE_FROM]
        labels += [link.source.text for link in links if link.relation == SEE]
        yield from (f"skos:altLabel {_literal(label, language)}" for label in labels if label != own)
        if entry.origin.number:
            yield f"dcterms:identifier {_literal(entry.origin.number)}"
        if entry.status == DELETED:
            yield "owl:deprecated true"
        yield from (f"skos:notation {_literal(number)}" for number in entry.classes)
        for relation, other, _ in entry.references:
            if relation != SEE_FROM and (uri := self._target(entry, other, log)):
                yield f"skos:{_RELATIONS.get(relation, 'related')} <{uri}>"
        yield from (f"skos:exactMatch <{uri}>" for uri in concept.same_as)
        for note in entry.notes:
            yield f"skos:{_NOTES.get(note.tag, 'note')} {_literal(note.in_full, language)}"

    def _target(self, entry: VocabularyEntry, named: Heading, log: Log) -> str | None:
        """The address of the concept that a reference names."""
        found = [(other, concept) for other, concept in self.network.find(named.key) if concept]
        if found:
            _, concept = min(
                found, key=lambda pair: (pair[0].status == DELETED, pair[0].heading.kind != named.kind)
            )
            return str(concept.uri)
        file, place, number, _ = entry.origin
        problem = f"the reference from {quote(entry.heading.text)} to {quote(named.text)} names no concept"
        log.add(
            "VOC030",
            f"{problem}, and is left out.",
            file=file,
            location=place,
            record=number,
            value=named.text,
        )
        log.count("left out of skos", "blind references")
        return None

    def close(self) -> None:
        self._uris.close()
        super().close()


def _literal(text: str, language: str = "") -> str:
    quoted = f'"{text.translate(_ESCAPES)}"'
    return f"{quoted}@{language}" if language else quoted


def _losses(record: Record, entry: VocabularyEntry, has_uri: bool, log: Log) -> Iterator[str]:
    is_concept = entry.status != REFERENCE
    for tag, _ in record.pairs:
        if tag in _OF_THE_RECORD:
            log.count("left out of skos", tag)
        elif tag[0] in "45" or tag in NOTES or tag == "072":
            yield from [] if is_concept or (tag == "260" and not entry.notes) else [f"{tag} (of a reference)"]
        elif tag[0] != "1" and tag != "001" and not (tag == "024" and has_uri):
            yield tag
    for relation, _, _ in entry.references if is_concept else ():
        if relation not in (SEE_FROM, RELATED, *_RELATIONS):
            yield f"the relation {quote(relation)}, which becomes related"
    if entry.geographic:
        yield "008/06 (subdivision by place)"
