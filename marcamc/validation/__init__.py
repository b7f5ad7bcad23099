"""Check records against MARC 21 or AMC, and against what archives ask of them."""

from marcamc.validation.running import validate

__all__ = ["validate"]
