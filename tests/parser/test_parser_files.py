"""Files as people save them give the same instance as clean ones."""

import bz2
import codecs
import gzip
import io
import lzma
import sys
from functools import partial
from itertools import product

import pytest
from snippets import document, meaning, read

from xcsp_parser import InputError, MalformedError, read_instance
from xcsp_parser.source import PIECE_SIZE

CLEAN = document(
    '<allDifferent note="café"> x[0] x[1] x[2] </allDifferent>\n'
    "<extension> <list> b x[3] </list> <supports> (0,1)(1,3) </supports> </extension>",
    objective="<maximize> add(x[0],3) </maximize>",
)
PACKERS = [lzma.compress, partial(lzma.compress, format=lzma.FORMAT_ALONE), gzip.compress, bz2.compress]


def declared(encoding):
    return f'<?xml version="1.0" encoding="{encoding}"?>\n{CLEAN}'


VARIANTS = {
    "utf-8 mark": codecs.BOM_UTF8 + CLEAN.encode(),
    "utf-16": declared("UTF-16").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "utf-16 that claims utf-8": declared("UTF-8").encode("utf-16"),
    "utf-8 that claims utf-16": declared("UTF-16"),
    "utf-32": CLEAN.encode("utf-32"),
    "latin-1": declared("ISO-8859-1").encode("latin-1"),
    "undeclared latin-1": CLEAN.encode("latin-1"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(" ", "\t"),
    "blank lines first": "\n\n  " + declared("UTF-8"),
    "comment in a list": CLEAN.replace("x[1]", "<!-- <x> --> x[1]"),
    "cdata in a list": CLEAN.replace("x[1]", "<![CDATA[x[1]]]>"),
    "spaces": CLEAN.replace(",", " , ").replace("(", " ( "),
    "plus sign": CLEAN.replace(",3", ",+3"),
    "namespace": CLEAN.replace(
        "<instance",
        '<instance xmlns="urn:xcsp" xmlns:xsi="urn:xsi" xsi:schemaLocation="urn:xcsp nowhere.xsd"',
    ),
}


@pytest.mark.parametrize("name", VARIANTS)
def test_variant_reads_like_the_clean_file(name):
    instance = read(VARIANTS[name])
    assert meaning(instance) == meaning(read(CLEAN))
    assert instance.constraints[0].note == "café"


@pytest.mark.parametrize("pack", PACKERS)
def test_archive_is_told_by_its_content(pack, tmp_path):
    path = tmp_path / "my instance.TXT"
    path.write_bytes(pack(CLEAN.encode()))
    assert meaning(read_instance(path)) == meaning(read(CLEAN))


@pytest.mark.parametrize("pack", PACKERS)
def test_cut_off_or_damaged_archive_is_refused(pack):
    archive = pack(CLEAN.encode())
    with pytest.raises(MalformedError, match="archive is cut off"):
        read(archive[:-20])
    with pytest.raises(MalformedError, match="archive is"):
        read(archive[:20] + bytes(50) + archive[70:])


def test_lzma_with_any_settings():
    for lc, lp, pb in product(range(5), repeat=3):
        if lc + lp <= 4:
            settings = {"id": lzma.FILTER_LZMA1, "lc": lc, "lp": lp, "pb": pb, "dict_size": 4096}
            archive = lzma.compress(CLEAN.encode(), lzma.FORMAT_ALONE, filters=[settings])
            odd_dictionary = archive[:1] + (5000).to_bytes(4, "little") + archive[5:]
            assert meaning(read(archive)) == meaning(read(odd_dictionary)) == meaning(read(CLEAN))


def test_lzma_that_states_its_size():
    settings = {"id": lzma.FILTER_LZMA1, "lc": 1, "lp": 1, "pb": 0}  # its first byte is a line break
    archive = lzma.compress(CLEAN.encode(), lzma.FORMAT_ALONE, filters=[settings])
    sized = archive[:5] + len(CLEAN.encode()).to_bytes(8, "little") + archive[13:]
    assert meaning(read(sized)) == meaning(read(CLEAN))


def test_dash_is_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(CLEAN.encode()))))
    assert meaning(read_instance("-")) == meaning(read(CLEAN))


def test_a_stream_can_give_short_reads():
    class Trickle(io.BytesIO):
        def read(self, size):
            return super().read(1)

    assert meaning(read_instance(Trickle(gzip.compress(CLEAN.encode())))) == meaning(read(CLEAN))


def test_markup_can_straddle_two_pieces():
    tail = "<!-- é <a>\r\n --><clause><![CDATA[b]]></clause><?pi <b>?>\r\n<clause>b</clause>"
    before = document("@").index("@")
    for shift in range(len(tail) + 2):
        instance = read(document(" " * (PIECE_SIZE - before - shift) + tail))
        assert [constraint.line for constraint in instance.constraints] == [4, 5]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"PK\3\4....", "zip"),
        (b"\x08\0\0\1\0" + b"\xff" * 8 + bytes(9), "lc=8 and lp=0"),
        (b" \n", "empty"),
        (declared("klingon"), "unknown encoding 'klingon'"),
        (CLEAN.encode("utf-16")[:-1], "not valid utf-16"),
        (CLEAN.replace("x[1]", "\0"), "zero byte"),
    ],
)
def test_unreadable_content_is_refused(content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_folder_and_missing_file_are_refused(tmp_path):
    with pytest.raises(MalformedError, match="folder"):
        read_instance(tmp_path)
    with pytest.raises(MalformedError, match=r"absent\\n.xml: cannot open"):
        read_instance(tmp_path / "absent\n.xml")
