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
from marcamc.core.record import Record, subfields, values
from marcamc.core.scratch import DiskMap
from marcamc.core.text import codec
from marcamc.crosswalk.reverse import report_losses
from marcamc.formats.vocabularies.hierarchy import Hierarchy
from marcamc.formats.vocabularies.mapping import number_of
from marcamc.formats.vocabularies.plain import ListWriter, required_entry
from marcamc.vocabulary.headings import Heading, in_field, is_heading_code
from marcamc.vocabulary.model import (
    BROADER,
    DELETED,
    NARROWER,
    NOTES,
    REFERENCE,
    RELATED,
    SEE,
    SEE_FROM,
    Reference,
    VocabularyEntry,
    unread_subfields,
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
_NOT_DISPLAYED = ("a", "b", "c", "d")
_OF_THE_RECORD = ("003", "005", "008", "040")
"""Fields about the record and not about the concept."""
# RFC 3987: % only opens an escape, # only the fragment, and [ ] only hold an IPv6 host.
_IRI_CHARACTER = r'(?:%[0-9A-Fa-f]{2}|[^\x00-\x20<>"{}|^`\\\x7f-\x9f%#\[\]\ufff0-\uffff])'
_URI = re.compile(
    rf"[A-Za-z][A-Za-z0-9+.-]*:(?://\[[0-9A-Fa-f:.]+\])?{_IRI_CHARACTER}++(?:#{_IRI_CHARACTER}*+)?"
)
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
    hidden: set[str]
    """The see-from forms that are not displayed."""
    is_node_label: bool
    """Whether it only groups other headings (008/09 e), and so is a collection."""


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
        self._hierarchy = Hierarchy(self.network)

    def write(self, record: Record, log: Log) -> None:
        entry = required_entry(record, "skos")
        uris = [uri for body in record.bodies("024") for uri in _uris(body)]
        report_losses(list(_losses(record, entry, log)), "skos", log)
        if entry.status == REFERENCE:
            self.network.add(entry)
            return
        uri = self._unique(uris[0] if uris and not self.options.base_uri else self._new_uri(entry), log)
        language = _LANGUAGES.get("".join(values(record.first("040") or "", "b")).strip().lower(), "")
        same_as = [other for other in uris if other != uri]
        is_node_label = (record.first("008") or "")[9:10] == "e"
        self.network.add(entry, Concept(uri, language, same_as, _hidden_labels(record), is_node_label))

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
                    kind = "Collection" if concept.is_node_label else "Concept"
                    text = " ;\n    ".join([f"<{concept.uri}> a skos:{kind}", *statements])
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
        for label in labels:
            kind = "hiddenLabel" if label in concept.hidden else "altLabel"
            if label != own:
                yield f"skos:{kind} {_literal(label, language)}"
        if entry.origin.number:
            yield f"dcterms:identifier {_literal(entry.origin.number)}"
        if entry.status == DELETED:
            yield "owl:deprecated true"
        yield from (f"skos:notation {_literal(number)}" for number in entry.classes)
        for reference in entry.references:
            if reference.relation != SEE_FROM:
                yield from self._relations(entry, concept, reference, log)
        if concept.is_node_label:
            narrower = self._hierarchy.neighbours(entry.heading.key, NARROWER)
            yield from (f"skos:member <{member.uri}>" for member in map(self._concept, narrower) if member)
        same = "owl:sameAs" if concept.is_node_label else "skos:exactMatch"
        yield from (f"{same} <{uri}>" for uri in concept.same_as)
        for note in entry.notes:
            yield f"skos:{_NOTES.get(note.tag, 'note')} {_literal(entry.text_of(note), language)}"

    def _relations(
        self, entry: VocabularyEntry, own: Concept, reference: Reference, log: Log
    ) -> Iterator[str]:
        """Write a see-also as far as SKOS allows: between concepts, and never related within a hierarchy."""
        relation, named = reference.relation, reference.heading
        target = self._target(entry, named, log)
        if target is None:
            return
        if relation not in _RELATIONS:
            if own.is_node_label or target.is_node_label:
                _report_reference("VOC033", entry, named, "relates a node label", log)
            elif self._hierarchy.in_one_line(entry.heading.key, named.key):
                _report_reference("VOC033", entry, named, "relates a term to a broader or narrower one", log)
            else:
                yield f"skos:related <{target.uri}>"
        elif not own.is_node_label:
            reached = self._beyond_node_label(named, relation) if target.is_node_label else [target]
            yield from (f"skos:{_RELATIONS[relation]} <{concept.uri}>" for concept in reached)

    def _beyond_node_label(self, label: Heading, relation: str) -> list[Concept]:
        """The concepts on the other side of a node label, which SKOS keeps out of the hierarchy."""
        keys = self._hierarchy.walk(label.key, relation, self._is_node_label)
        return [concept for concept in map(self._concept, keys) if concept and not concept.is_node_label]

    def _is_node_label(self, key: str) -> bool:
        concept = self._concept(key)
        return concept is not None and concept.is_node_label

    def _concept(self, key: str, kind: str = "") -> Concept | None:
        """The concept with this key: a current one if there is a choice, and then one of this kind."""
        found: list[tuple[VocabularyEntry, Concept]] = [pair for pair in self.network.find(key) if pair[1]]
        if not found:
            return None
        _, concept = min(found, key=lambda pair: (pair[0].status == DELETED, pair[0].heading.kind != kind))
        return concept

    def _target(self, entry: VocabularyEntry, named: Heading, log: Log) -> Concept | None:
        """The concept that a reference names."""
        if concept := self._concept(named.key, named.kind):
            return concept
        _report_reference("VOC030", entry, named, "names no concept", log)
        log.count("left out of skos", "blind references")
        return None

    def close(self) -> None:
        self._uris.close()
        super().close()


def _report_reference(code: str, entry: VocabularyEntry, named: Heading, fault: str, log: Log) -> None:
    file, place, number, _ = entry.origin
    problem = f"the reference from {quote(entry.heading.text)} to {quote(named.text)} {fault}"
    log.add(code, f"{problem}, and is left out.", file=file, location=place, record=number, value=named.text)


def _uris(body: str) -> list[str]:
    """The valid addresses in an 024."""
    given = values(body, "1") + (values(body, "a") if "uri" in values(body, "2") else [])
    return list(filter(_URI.fullmatch, given))


def _hidden_labels(record: Record) -> set[str]:
    """The see-from forms whose $w/3 says that the reference is not displayed."""
    return {
        heading.text
        for tag, body in record.pairs
        if tag[0] == "4" and "".join(values(body, "w"))[3:4] in _NOT_DISPLAYED
        if (heading := in_field(tag, body))
    }


def _literal(text: str, language: str = "") -> str:
    quoted = f'"{text.translate(_ESCAPES)}"'
    return f"{quoted}@{language}" if language else quoted


def _subfields_lost(tag: str, body: str) -> list[str]:
    if tag[0] not in "145":
        return unread_subfields(tag, body)
    # $w has been read, and so has the $i that it points to.
    read = "wi" if tag[0] == "5" and "".join(values(body, "w"))[:1] in ("r", "i") else "w"
    if tag[0] == "5":
        read += "0"  # it names the other heading's record, as the relation does by its address
    codes = [code for code, _ in subfields(body) if code not in read and not is_heading_code(code, tag[1:])]
    return [f"{tag} ${code}" for code in codes]


def _losses(record: Record, entry: VocabularyEntry, log: Log) -> Iterator[str]:
    is_concept = entry.status != REFERENCE
    for tag, body in record.pairs:
        if tag in _OF_THE_RECORD:
            log.count("left out of skos", tag)
        elif tag[0] == "1":
            yield from _subfields_lost(tag, body)
        elif tag[0] in "45" or tag in NOTES or tag == "072":
            is_written = is_concept or (tag == "260" and not entry.notes)
            yield from _subfields_lost(tag, body) if is_written else [f"{tag} (of a reference)"]
        elif tag != "001" and not (tag == "024" and is_concept and _uris(body)):
            yield tag
    for relation, _, _ in entry.references if is_concept else ():
        if relation not in (SEE_FROM, RELATED, *_RELATIONS):
            yield f"the relation {quote(relation)}, which becomes related"
    if entry.geographic:
        yield "008/06 (subdivision by place)"
