"""Every rule and every set of rules. A new one is a function, its code in `val.toml`, and a line here."""

from collections import defaultdict
from collections.abc import Callable
from functools import lru_cache

from marcamc.commands.validate import (
    agreement,
    coded,
    dacs,
    damage,
    dating,
    description,
    designation,
    fixed_fields,
    isbd,
    standard_numbers,
    terms,
)
from marcamc.commands.validate.context import RecordContext
from marcamc.steps.destinations import archivesspace_rules, atom_rules, koha_rules

Check = Callable[[RecordContext], None]

# Each rule, and then the tags or `screening.SIGNS` of which a record must have one for it to run, if any.
_EVERY_RECORD = (
    (fixed_fields.check_leader, ()),
    (fixed_fields.check_005, ["005"]),
    (fixed_fields.check_008, ()),
    (designation.check_fields, ()),
    (designation.check_repeats, ["repeat"]),
    (designation.check_text, ["odd text"]),
    (designation.check_linkage, ["$6", "880"]),
    (coded.check_languages, ()),
    (coded.check_areas, ["043"]),
    (dating.check_time_period, ["045"]),
    (description.check_life_dates, ["life dates"]),
    (description.check_addresses, ["856"]),
    (agreement.check_misplaced_address, ["856"]),
    (agreement.check_name_order, ["forename"]),
    (standard_numbers.check_numbers, standard_numbers.PLACES),
    (standard_numbers.check_lccn, ["010"]),
    (standard_numbers.check_024, ["024"]),
    (terms.check_sources, ["$2"]),
    (terms.check_types, terms.TYPE_LISTS),
    (damage.check_damage, ["mark"]),
)
AUTHORITY = *_EVERY_RECORD, (description.check_heading, ())
BIBLIOGRAPHIC = (
    *_EVERY_RECORD,
    (fixed_fields.check_006_and_007, ["006", "007"]),
    (coded.check_relators, ["$4"]),
    (dating.check_bulk_dates, ["245"]),
    (description.check_main_entry, ()),
    (description.check_title, ()),
    (description.check_nonfiling, ()),
    (description.check_extent, ["300"]),
    (description.check_acquisition, ["541"]),
    (description.check_host, ()),
    (agreement.check_imprint_date, ["260", "264"]),
    (agreement.check_series, ["490"]),
    (agreement.check_translation, ["041"]),
    (isbd.check_title_statement, ["245"]),
    (isbd.check_punctuation, ()),
)
_PLACES: dict[Check, int] = {
    check: place for rules in (AUTHORITY, BIBLIOGRAPHIC) for place, (check, _) in enumerate(rules)
}
"""The order of the rules. It suits both kinds, since the rules that they share come first in each."""
_TRIGGERS = frozenset(name for _, triggers in (*AUTHORITY, *BIBLIOGRAPHIC) for name in triggers)

RULE_SETS: dict[str, Check] = {
    "dacs": dacs.check_minimum,
    "archivesspace": archivesspace_rules.check_import,
    "atom": atom_rules.check_import,
    "koha": koha_rules.check_import,
}
"""Further checks of bibliographic records, which a profile's `rules` turns on by name."""


def run(records: list[RecordContext]) -> None:
    """Run each rule in turn on those of the records in which it may find something."""
    if len(records) == 1:  # as for each trial of a mend
        for check in _checks_for(records[0]):
            check(records[0])
        return
    waiting: defaultdict[Check, list[RecordContext]] = defaultdict(list)
    for record in records:
        for check in _checks_for(record):
            waiting[check].append(record)
    for check in sorted(waiting, key=lambda check: _PLACES[check]):
        for record in waiting[check]:
            check(record)


def _checks_for(record: RecordContext) -> list[Check]:
    return _checks(record.authority, _TRIGGERS.intersection([*record.fields, *record.signs]))


@lru_cache(maxsize=1024)
def _checks(is_authority: bool, present: frozenset[str]) -> list[Check]:
    rules = AUTHORITY if is_authority else BIBLIOGRAPHIC
    return [check for check, triggers in rules if not triggers or not present.isdisjoint(triggers)]
