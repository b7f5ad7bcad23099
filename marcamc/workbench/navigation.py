"""The stages or parts that each kind of work has, in the order that the header shows them."""

from typing import NamedTuple


class Stage(NamedTuple):
    label: str
    endpoint: str
    """Its first page. Any page of the same blueprint counts as this stage, unless `blueprints` is given."""
    blueprints: tuple[str, ...] = ()

    def holds(self, blueprint: str | None) -> bool:
        return blueprint in (self.blueprints or [self.endpoint.partition(".")[0]])


STAGES: dict[str, tuple[Stage, ...]] = {
    "migration": (
        Stage("Open", "tables.show"),
        Stage("Look", "look.show"),
        Stage("Map", "map.show"),
        Stage("Clean", "clean.show"),
        Stage("Export", "export.show"),
    ),
    "records": (
        Stage("Records", "records.show", ("records", "entry")),
        Stage("Tree", "tree.show"),
        Stage("Check", "check.show"),
        Stage("Edit", "batch.show"),
        Stage("Index", "indexes.show"),
        Stage("Export", "export.show"),
    ),
    "catalogue": (
        Stage("Records", "catalogue.show"),
        Stage("Subjects", "subjects.show"),
        Stage("Tables", "database.show"),
        Stage("Export", "export.show"),
    ),
    "subjects": (Stage("Subjects", "subjects.show"),),
}
