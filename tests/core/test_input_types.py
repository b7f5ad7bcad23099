"""What a script may pass as an input."""

import io

import pymarc
import pytest

import marcamc


@pytest.mark.parametrize("given", [b"=LDR", None, [pymarc.Record()]])
def test_an_input_of_another_type_is_refused_with_advice(given):
    with pytest.raises(TypeError, match="a path or an open binary file"):
        marcamc.convert(given, io.BytesIO(), to_format="mrk")


def test_a_text_stream_is_refused_with_advice():
    with pytest.raises(marcamc.MarcamcError, match='"rb"'):
        marcamc.convert(io.StringIO("=LDR"), io.BytesIO(), to_format="mrk")
