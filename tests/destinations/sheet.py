"""ArchivesSpace's rules, checked on the written XML with nothing of marcamc's."""

import re
from xml.etree import ElementTree

MARC, EAD = "{http://www.loc.gov/MARC21/slim}", "{urn:isbn:1-931666-22-9}"
EXTENT = re.compile(r"[0-9.]+\s+\S")
DROPPED = re.compile("9..|[56]9.|490|648|787|856|773|555")


def check_identifiers(identifiers):
    assert all(0 < len(text) <= 50 for text in identifiers)
    assert len({text.lower() for text in identifiers}) == len(identifiers)
    return len(identifiers)


def check_marcxml(path):
    """Assert the rules, and return the number of resources."""
    return check_identifiers([_resource(record) for record in ElementTree.parse(path).iter(f"{MARC}record")])


def _resource(record):
    def fields(*tags):
        return [field for field in record.iter(f"{MARC}datafield") if field.get("tag") in tags]

    def texts(field, codes):
        return [part.text for part in field if part.get("code") in codes]

    assert not [field.get("tag") for field in record if DROPPED.fullmatch(field.get("tag", ""))]
    assert fields("300")
    for field in fields("300"):
        (extent,) = texts(field, "af")
        assert EXTENT.match(extent), extent
    (title,) = fields("245")
    (fixed,) = [field.text for field in record if field.get("tag") == "008"]
    dates = texts(title, "fg") + [text for field in fields("264") for text in texts(field, "c")]
    assert texts(title, "abknps") and (dates or re.match(r"[iks]\d{4}", fixed[6:]))
    assert not [field for field in fields("264") if texts(field, "ab")]
    assert all(texts(field, "a") for field in fields("502"))
    assert all(texts(field, "2") for field in fields("656", "657", "752", "754"))
    assert all(part.text == part.text.strip() for part in record.iter() if part.get("code") == "2")
    assert all(field.get("ind1") == "1" for field in fields("541", "561", "583"))
    (number,) = fields("099", "090", "852")
    return "_".join(texts(number, "abhijkm"))


def check_ead(folder):
    """Assert the rules, and return the number of finding aids."""
    identifiers = []
    for path in folder.iterdir():
        root = ElementTree.parse(path)
        top = root.find(f"{EAD}archdesc/{EAD}did")
        assert top.findtext(f"{EAD}unittitle") and top.findtext(f".//{EAD}unitdate"), path
        assert top.find(f"{EAD}physdesc/{EAD}extent") is not None, path
        for description in root.iter(f"{EAD}physdesc"):
            assert EXTENT.match(description.findtext(f"{EAD}extent")), path
        assert all(copy.get("{http://www.w3.org/1999/xlink}title") for copy in root.iter(f"{EAD}dao"))
        assert not [name.text for name in root.iter(f"{EAD}persname") if "--" in name.text]
        identifiers.append(top.findtext(f"{EAD}unitid"))
    return check_identifiers(identifiers)
