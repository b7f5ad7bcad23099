"""Search requests: a statement with the options of its Retrieval Report, alone or in a TOML file."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from marcamc.commands.index.kinds.retrieval import chosen_parts
from marcamc.commands.search.statement import StatementError, parse
from marcamc.core.diagnostics import MarcamcError, pointing_at
from marcamc.core.documents import Document, Mistake, read_toml, schema_mistakes

VERSION = 1
MOST_REQUESTS = 200


@dataclass(frozen=True)
class SearchRequest:
    """One search of a batch. The fields are the arguments of `search` with the same names."""

    query: str
    terms: Sequence[str] = ()
    title: str | None = None
    requester: str | None = None
    show: str | Iterable[str] | None = None


class _Requests(Document):
    code = "SRH008"


def check_count(count: int) -> None:
    if not 0 < count <= MOST_REQUESTS:
        raise MarcamcError("RUN009", f"a batch has 1 to {MOST_REQUESTS} requests, and this has {count:,}.")


def load_requests(path: Path) -> list[SearchRequest]:
    """Read a batch. Raises `DocumentError` with the mistakes of all its requests."""
    document = _Requests(path.name, *read_toml(path, "SRH008"), path)
    version, specs = document.data.get("version"), document.data.get("request")
    if isinstance(version, int) and version > VERSION:
        problem = f"it is of version {version}, and this marcamc reads up to {VERSION}. Upgrade marcamc."
        raise document.error(["version"], problem)
    specs = specs if isinstance(specs, list) else []
    check_count(len(specs) or 1)
    mistakes = schema_mistakes(document, "requests.schema.json")
    requests = []
    for place, spec in enumerate(specs):
        if not mistakes.under("request", place):
            terms = [f"{letter}={term}" for letter, term in spec.get("terms", {}).items()]
            requests.append(SearchRequest(**{**spec, "terms": terms}))
            with mistakes.at("request", place, "query"):
                _check_statement(spec["query"], terms)
            with mistakes.at("request", place, "show"):
                _check_parts(spec.get("show"))
    mistakes.raise_if_any()
    return requests


def _check_statement(query: str, terms: list[str]) -> None:
    try:
        parse(query, terms)
    except StatementError as error:
        raise Mistake(pointing_at(_in_a_file(error.problem), error.text, error.column)) from None
    except MarcamcError as error:
        raise Mistake(_in_a_file(error.diagnostic.message)) from None


def _check_parts(show: str | list[str] | None) -> None:
    try:
        chosen_parts(show)
    except MarcamcError as error:
        raise Mistake(error.diagnostic.message) from None


def _in_a_file(problem: str) -> str:
    return problem.replace("--term", "entry in terms")
