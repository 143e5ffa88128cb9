"""What a file is, told from its first bytes whatever its name.

Ours, since libmagic is a system library, and the pure-Python packages do not know R's files.
"""

import re
from pathlib import Path

from yearclass.errors import InputError

R_DATA, PARQUET, ZIP, OFFICE = (
    "an R data file",
    "a Parquet file",
    "a workbook or zip file",
    "an xls workbook or another old Office file",
)
WEB_PAGE, XML = "a web page (HTML)", "an XML file"

_BINARY = {
    R_DATA: rb"RD[ABX][23]\r?\n|X\n\0\0\0[\2\3]|B\n[\2\3]\0\0\0|A\r?\n[23]\r?\n\d{6}\r?\n",
    PARQUET: rb"PAR1\x15",
    ZIP: rb"PK\x03\x04",
    OFFICE: rb"\xd0\xcf\x11\xe0",
    "a NetCDF file": rb"CDF[\1\2\5]",
    "a NetCDF-4 or HDF5 file": rb"\x89HDF\r\n",
    "a PDF document": rb"%PDF-",
    "an image": rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*",
    "an SQLite database or GeoPackage": rb"SQLite format 3\0",
    "an Access database": rb"\0\1\0\0Standard (Jet|ACE) DB",
    "a shapefile": rb"\0\0\x27\x0a\0\0\0\0",
    "an Arrow or Feather file": rb"ARROW1\0\0|FEA1",
    "a MATLAB file": rb"MATLAB \d\.\d MAT-file",
    "a Stata file": rb"<stata_dta>",
    "an SPSS file": rb"\$FL[23]@",
    "an archive other than zip": rb"7z\xbc\xaf|Rar!\x1a|(?s:.{257})ustar[\0 ]",
    "compressed with zstd": rb"\x28\xb5\x2f\xfd",
    "a Git LFS pointer, which stands for a file that was not fetched": rb"version https://git-lfs",
}
_SIGNATURE = re.compile(b"|".join(b"(?P<k%d>%b)" % each for each in enumerate(_BINARY.values())))
_TEXT = {
    "a workbook in Excel's 2003 XML format": re.compile(r"\s*<\?xml.*?<(ss:)?Workbook\b", re.S),
    WEB_PAGE: re.compile(r"\s*(?=<).*?<(!doctype html|html|head|body|table)\b", re.I | re.S),
    XML: re.compile(r"\s*<\?xml"),
    "a JSON file": re.compile(r'\s*(\[\s*)?\{\s*"'),
}


class ForeignFile(InputError):
    """The file may be sound, but is not of the kind that was wanted."""


def binary_kind(content: bytes) -> str | None:
    found = _SIGNATURE.match(content)
    return list(_BINARY)[int(found.lastgroup[1:])] if found and found.lastgroup else None


def text_kind(text: str) -> str | None:
    return next((kind for kind, start in _TEXT.items() if start.match(text[:4000])), None)


def foreign(path: Path, kind: str, wanted: str) -> ForeignFile:
    return ForeignFile(f"{path}: is {kind}, not {wanted}. Correct `path` or `format`.")
