"""Every rule and every set of rules. A new one is a function, its code in `val.toml`, and a line here."""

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
from marcamc.steps.destinations import archivesspace_rules, atom_rules, koha_rules

# Each rule, with the tag that a record must have for it to run, if any.
_EVERY_RECORD = (
    (fixed_fields.check_leader, None),
    (fixed_fields.check_005, "005"),
    (fixed_fields.check_008, None),
    (designation.check_fields, None),
    (designation.check_text, None),
    (designation.check_linkage, None),
    (coded.check_languages, None),
    (coded.check_areas, "043"),
    (dating.check_time_period, "045"),
    (description.check_life_dates, None),
    (description.check_addresses, "856"),
    (agreement.check_misplaced_address, "856"),
    (agreement.check_name_order, None),
    (standard_numbers.check_numbers, None),
    (standard_numbers.check_lccn, "010"),
    (standard_numbers.check_024, "024"),
    (terms.check_sources, None),
    (terms.check_types, None),
    (damage.check_damage, None),
)
AUTHORITY = *_EVERY_RECORD, (description.check_heading, None)
BIBLIOGRAPHIC = (
    *_EVERY_RECORD,
    (fixed_fields.check_006_and_007, None),
    (coded.check_relators, None),
    (dating.check_bulk_dates, "245"),
    (description.check_main_entry, None),
    (description.check_title, None),
    (description.check_nonfiling, None),
    (description.check_extent, "300"),
    (description.check_acquisition, "541"),
    (description.check_host, None),
    (agreement.check_imprint_date, "008"),
    (agreement.check_series, "490"),
    (agreement.check_translation, "041"),
    (isbd.check_title_statement, "245"),
    (isbd.check_punctuation, None),
)

RULE_SETS = {
    "dacs": dacs.check_minimum,
    "archivesspace": archivesspace_rules.check_import,
    "atom": atom_rules.check_import,
    "koha": koha_rules.check_import,
}
"""Further checks of bibliographic records, which a profile's `rules` turns on by name."""
