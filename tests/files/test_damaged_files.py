"""Whatever happens to a file, a reader gives a result or a message."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fadelab.errors import InputError
from fadelab.files.kinds import identify
from fadelab.files.logger import read_rooms
from fadelab.files.measurements import read_measurements
from fadelab.files.microfading import read_microfading
from fadelab.files.run_table import read_run
from tests.files.test_logger import VENDORS
from tests.files.test_measurements import CGATS, CXF, LAYOUTS
from tests.files.writing import saved, spectra_text

SOUND = [
    *VENDORS.values(),
    *LAYOUTS.values(),
    CGATS.format(condition="M1"),
    CXF.format(doctype=""),
    spectra_text("a", "b"),
    "sample,time_h,temp_c,printed,M,MY\na,0,40,MY,0.5,0.5\na,1,40,MY,0.4,0.4\n",
    "dose_mlxh,dE00\n0,0\n0.1,0.5\n0.2,0.9\n0.3,1.2\n",
]
STRAYS = [
    *'",;\t\n#%\0',
    "",
    "-1",
    "1e99",
    "1e400",
    "nan",
    "1,234",
    "24:00",
    "9999-12-31",
    "SCE",
    "time",
    "nm400",
]


@pytest.mark.filterwarnings("error::RuntimeWarning")
@settings(max_examples=150)
@given(
    text=st.sampled_from(SOUND),
    edits=st.lists(st.tuples(st.integers(0, 400), st.sampled_from(STRAYS) | st.text(max_size=3)), max_size=4),
    length=st.none() | st.integers(1, 300),
)
def test_only_a_plain_message_escapes(tmp_path_factory, text, edits, length):
    pieces = re.split(r"([,;\n <>])", text)
    for place, stray in edits:
        pieces[place % len(pieces)] = stray
    path = saved(tmp_path_factory.getbasetemp(), "".join(pieces).encode()[:length], "damaged.txt")
    for read in (identify, read_measurements, read_run, read_rooms, read_microfading):
        try:
            assert len(read(path)) > 0
        except InputError as error:
            assert "damaged.txt" in str(error)
