"""Tells a file's kind by its first bytes."""

import re

from tramo.errors import InputError

HEAD_BYTES = 256

_READ = {
    "workbook": rb"PK\x03\x04|\xd0\xcf\x11\xe0",
    "parquet": rb"PAR1",
    "Stata": rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\x00",
    "SAS": rb"\x00{12}\xc2\xea\x81\x60",
    "SAS transport": rb"HEADER RECORD\*{7}LIB",
    "SPSS": rb"\$FL[23]",
    "SPSS portable": rb".{40}ASCII SPSS PORT FILE",
}
_SAVE = "Save its table as CSV or xlsx."
_UNPACK = "Unpack it first."
_NOT_READ = (
    (rb"RD[ABX][23]\n|[ABX]\n\x00\x00\x00[\x02\x03]", "R data", "Write it with write.csv."),
    (rb"\*\*COMPRESSED\*\*", "a SAS CPORT file", "Restore it with PROC CIMPORT."),
    (rb"New MicroTSP Workfile|EViews File", "an EViews workfile", _SAVE),
    (rb"MATLAB \d\.\d MAT-file", "MATLAB data", _SAVE),
    (rb"SQLite format 3\x00", "an SQLite database or a workspace", "Export its table as CSV."),
    (rb".{4}Standard (Jet|ACE) DB", "an Access database", _SAVE),
    (rb"\x89HDF|CDF[\x01\x02\x05]", "HDF5 or NetCDF", _SAVE),
    (rb"ARROW1\x00|FEA1\x00", "Arrow or Feather", "Save it as Parquet or CSV."),
    (rb"\x80[\x04\x05]\x95", "a Python pickle", "Save it as Parquet or CSV."),
    (rb"%PDF-", "PDF", _SAVE),
    (rb"\x89PNG|\xff\xd8\xff", "a picture", "Ask its source for CSV or xlsx."),
    (rb"BZh[1-9]1AY", "packed with bzip2", _UNPACK),
    (rb"\xfd7zXZ", "packed with xz", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "packed with Zstandard", _UNPACK),
    (rb"7z\xbc\xaf|Rar!\x1a", "a 7z or RAR archive", _UNPACK),
)


def kind_of(head: bytes) -> str:
    """One of the kinds that are read, or "text". Another known kind is refused by its name."""
    for pattern, name, remedy in _NOT_READ:
        if re.match(pattern, head, re.DOTALL):
            raise InputError(f"The file is {name}, which amb does not read. {remedy}")
    return next((kind for kind, start in _READ.items() if re.match(start, head, re.DOTALL)), "text")


def text_kind(head: str) -> str:
    """ "json", "px" or "delimited", by the first thousands of characters."""
    head = head.lstrip("\ufeff \t\r\n")
    if re.match(r'\[\s*[{\]]|\{\s*"', head):
        return "json"
    if re.match(r"[A-Z][A-Z-]+(\[\w+\])?\s*=[^;]*;\s*[A-Z][A-Z-]+\s*[=\[(]", head):
        return "px"
    if head.lower().startswith(("<?xml", "<!doctype", "<html", "<table", "<message:")):
        if "sdmx" in head.lower():
            raise InputError("The file is SDMX-ML, which amb does not read. Ask for SDMX-CSV.")
        raise InputError(f"The file is a web page or XML, which amb does not read. {_SAVE}")
    return "delimited"
