"""Crosswalks: TOML files that say which column or element goes to which MARC field.

`loading` reads and checks one, `mapper` applies it to a row, and `related` joins the tables that it names.
Nothing in a crosswalk is ever run as code.
"""
