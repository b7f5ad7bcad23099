"""Crosswalks: TOML files that say which column or element goes to which MARC field.

`loading` reads and checks one, and `mapper` applies it. Nothing in a crosswalk is ever run as code.
"""
