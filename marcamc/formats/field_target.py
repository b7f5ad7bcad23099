"""The MARC field that a line of the EAD or the AtoM mapping names."""


class FieldTarget:
    marc: str
    """The tag, the indicators and one subfield code, as in `520 2# $a`."""

    @property
    def tag(self) -> str:
        return self.marc[:3]

    @property
    def indicators(self) -> str:
        return self.marc[4:6].replace("#", " ")

    @property
    def code(self) -> str:
        return self.marc[-1]
