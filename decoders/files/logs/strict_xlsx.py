"""Strict Open XML workbooks, which openpyxl reads once their namespaces are those of an ordinary workbook."""

import re
import shutil
import zipfile
from typing import IO

_STRICT = re.compile(rb"""(?<=["'])http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument|drawingml)/""")
_TRANSITIONAL = rb"http://schemas.openxmlformats.org/\1/2006/"
_HEAD_BYTES = 1 << 20
"""Namespaces are declared at the top of a part, and the parts that list relationships are small."""


def is_strict(package: zipfile.ZipFile) -> bool:
    if "_rels/.rels" not in package.namelist():
        return False
    with package.open("_rels/.rels") as part:
        return _STRICT.search(part.read(_HEAD_BYTES)) is not None


def write_transitional(package: zipfile.ZipFile, target: IO[bytes]) -> None:
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name in dict.fromkeys(package.namelist()):
            with package.open(name) as old, copy.open(name, "w", force_zip64=True) as new:
                new.write(_STRICT.sub(_TRANSITIONAL, old.read(_HEAD_BYTES)))
                shutil.copyfileobj(old, new)
