import pickle
import re
import warnings

import pytest

from marcamc.core.patterns import PatternTimeout, UserPattern

TEXTS = ["", "Box 12½, m² x_y", "cafe\u0301 noir", "a{e} b{} a]", "Straße: [x] :]", "one\ntwo"]


@pytest.mark.parametrize(
    "text",
    [
        r"\w+",
        r"\W",
        r"[^\W\d]+",
        r"[\w-]+",
        r"\b\w",
        r"\w\B",
        r"(?a)\w+",
        "a{e}",
        "b{}",
        "[[:alpha:]]",
        "[]a]",
        r"(\d{1,2})|o{,1}n",
        r"\N{SUPERSCRIPT TWO}",
        "(?i)STRASSE",
        "(?#[)x",
        "^t.o$",
    ],
)
def test_a_pattern_means_what_it_means_to_re(text):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        expected = re.compile(text, re.MULTILINE)
    pattern = pickle.loads(pickle.dumps(UserPattern(text, re.MULTILINE)))
    for value in TEXTS:
        assert pattern.sub(r"<\g<0>>", value) == expected.sub(r"<\g<0>>", value)
        assert pattern.split(value) == expected.split(value)
        assert bool(pattern.search(value)) == bool(expected.search(value))
        assert bool(pattern.fullmatch(value)) == bool(expected.fullmatch(value))


@pytest.mark.parametrize(
    "text", ["(a", "a**", "((a{999}){999}){999}", "a{99999999999}", "(" * 999 + ")" * 999]
)
def test_a_bad_pattern_is_a_value_error(text):
    with pytest.raises(ValueError, match="is not a regular expression"):
        UserPattern(text)


def test_a_replacement_with_a_missing_group_is_a_value_error():
    with pytest.raises(ValueError, match="replacement"):
        UserPattern("a").sub(r"\2", "a")


@pytest.mark.parametrize("method", ["search", "fullmatch", "split", "sub"])
def test_a_pattern_that_never_ends_is_stopped(method):
    pattern, value = UserPattern("^(a|aa)+$", limit=0.01), "a" * 90 + "!"
    with pytest.raises(PatternTimeout) as caught:
        getattr(pattern, method)(*(["", value] if method == "sub" else [value]))
    assert pickle.loads(pickle.dumps(caught.value)).value == value
