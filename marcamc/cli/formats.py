"""`marcamc formats`."""


def command() -> None:
    """List the formats that --from and --to take."""
    from marcamc.formats.registry import FORMATS

    print(f"{'format':20}{'can':13}{'records':15}{'extension':11}what it is")
    for format in FORMATS:
        can = ", ".join(verb for verb, able in (("read", format.reader), ("write", format.writer)) if able)
        extension = "a folder" if format.folder else "".join(format.extensions[:1])
        print(f"{format.name:20}{can:13}{format.carries:15}{extension:11}{format.title}")
