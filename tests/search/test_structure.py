import io

import pytest

import marcamc
from tests.support import record

RECORDS = [
    record("001 a", f"008 {'x' * 35}eng d", "650 #0 $aMills", "856 40 $uhttp://old/a$zCafe\u0301"),
    record("001 b", f"008 {'x' * 35}    d", "650 #7 $aDams$2fast", "852 ## $aVault", "856 40 $zhttp:"),
    record("001 c", "245 10 $aPapers,$f1900", "949 ## $ax", leader="00000ntm a2200000 u 4500"),
]


def found(query):
    stream = io.BytesIO()
    marcamc.write(RECORDS, stream, to_format="marcxml")
    return "".join(hit["001"].data for hit in marcamc.search(query, io.BytesIO(stream.getvalue())))


@pytest.mark.parametrize(
    ("query", "numbers"),
    [
        ("has:852", "b"),
        ("has:856$u", "a"),
        ("has:856/has:856$u", "b"),
        ("NOT has:6XX", "c"),
        ("has:XX9", "c"),
        ("has:008/35-37", "a"),
        ("has:(852 + 245)", "bc"),
        ("008/35-37:eng", "a"),
        ("008/35-37:###", "b"),
        ("008/35-37:(eng + ###)", "ab"),
        ("008/35-37:e$", "a"),
        ("LDR/06:t", "c"),
        ("650/ind2:0 OR 245/ind1:1", "ac"),
        ("650/ind1:#*650/ind2:7", "b"),
        ('856$u~"^http:"', "a"),
        ('856~"^http:" AND NOT 856$z~"é$"', "b"),
        ('245~"Papers, 19"', "c"),
        ('(650$a ~ "^[DM]a") + 001~c', "bc"),
        ('650$a~"mills"', ""),
        ('LDR~"^.{6}t"', "c"),
        ("245af:papers", "c"),
    ],
)
def test_structure(query, numbers):
    assert found(query) == numbers


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("has:zoning", "is no field"),
        ("245/06:a", "subfields, not positions"),
        ("008/35-37:en", "3 positions"),
        ('500~"("', "not a regular expression"),
        ("500~", "must follow"),
        ("LDR:p", "LDR/06"),
    ],
)
def test_mistake(query, words):
    with pytest.raises(marcamc.MarcamcError, match="SRH001") as error:
        found(query)
    assert words in str(error.value)
