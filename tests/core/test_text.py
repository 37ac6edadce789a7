"""Text files as editors and operating systems save them."""

import codecs
import unicodedata

import pytest

from fecreep.core.errors import ModelError, ModelWarning
from fecreep.core.text import decode, read_text

pytestmark = pytest.mark.filterwarnings("error")
TEXT = 'title = "Brücke – Süd"\nE = "38 N/mm²"\n'


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [("", encoding) for encoding in ("utf-8", "utf-16-le", "utf-16-be")]
    + [("\ufeff", encoding) for encoding in ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")],
)
def test_unicode_forms_give_one_text(mark, encoding, newline):
    assert decode((mark + TEXT.replace("\n", newline)).encode(encoding), "model") == TEXT


def test_a_code_page_is_read_with_a_warning():
    with pytest.warns(ModelWarning, match="model: .*Windows-1252.*'ü' in line 2"):
        assert decode(f"\n{TEXT}".encode("cp1252"), "model") == f"\n{TEXT}"


def test_accents_are_composed():
    assert decode(unicodedata.normalize("NFD", TEXT).encode(), "model") == TEXT


def test_an_empty_file_is_empty_text():
    assert decode(b"", "model") == decode(codecs.BOM_UTF8, "model") == ""


@pytest.mark.parametrize("data", [b"\x89HDF\r\n\x1a\n\0\0\0\0", b"PK\x03\x04" + bytes(range(256)), bytes(100)])
def test_binary_data_is_refused(data):
    with pytest.raises(ModelError, match="model: this is not a text file"):
        decode(data, "model")


def test_text_that_breaks_its_own_mark_is_refused():
    with pytest.raises(ModelError, match="not valid UTF-16"):
        decode(TEXT.encode("utf-16")[:-1], "model")


def test_paths(tmp_path):
    (tmp_path / "Brücke 1.toml").write_bytes(TEXT.encode("utf-16"))
    assert read_text(tmp_path / "Brücke 1.toml") == TEXT
    for name, message in {
        "Brücke 2.toml": "no such file. Did you mean 'Brücke 1.toml'",
        "elsewhere/x": "no such file. Check its name",
        "": "this is a folder",
        "x" * 5000: "cannot be read|no such file",
        "a\0b": "no file can have this name",
    }.items():
        with pytest.raises(ModelError, match=message):
            read_text(tmp_path / name)
