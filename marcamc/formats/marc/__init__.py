"""MARC's own serializations."""
