"""`--for`: adapt records to the system that will load them, and reject those that it would refuse.

The facts about each system are the `[importer]` table of its profile in `schemas/profiles/`. The modules
named `*_rules` hold the checks, which `validate --profile` runs too.
"""
