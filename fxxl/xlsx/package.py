"""The zip archive of XML parts that an Office file is."""

import io
import posixpath
import zipfile
import zlib
from pathlib import Path
from typing import Any

from lxml import etree

from fxxl.errors import InputError
from fxxl.limits import MAX_FILE_BYTES, MAX_UNPACKED_BYTES

Element = Any  # lxml's

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        cure = "Close it if it is open in Excel" if isinstance(error, PermissionError) else "Check its name and place"
        raise InputError(f"{path} cannot be read ({error.strerror}). {cure}.") from None
    if len(content) > MAX_FILE_BYTES:
        raise InputError(f"{path} is over {MAX_FILE_BYTES >> 20} MB. Split it.")
    return content


def is_office_file(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", _COMPOUND_FILE))


class Package:
    def __init__(self, content: bytes, name: str) -> None:
        self.name = name
        if content.startswith(_COMPOUND_FILE):
            raise InputError(f"{name} is encrypted or in the old .xls format. Save it as .xlsx with no password.")
        try:
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
                    raise InputError(f"{name} unpacks to over {MAX_UNPACKED_BYTES >> 20} MB. Split the workbook.")
                self.parts = {entry.filename: archive.read(entry) for entry in archive.infolist()}
        except InputError:
            raise
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError, OverflowError) as error:
            raise self.damaged(str(error)) from None

    def damaged(self, cause: str) -> InputError:
        return InputError(f"{self.name} is damaged or is not an xlsx workbook ({cause}). Save it again as .xlsx.")

    def xml(self, part: str) -> Element:
        if part not in self.parts:
            raise self.damaged(f"it has no {part}")
        try:
            return etree.fromstring(self.parts[part], etree.XMLParser(resolve_entities=False, no_network=True))
        except etree.XMLSyntaxError as error:
            raise self.damaged(f"{part}: {error}") from None

    def set_xml(self, part: str, root: Element) -> None:
        self.parts[part] = etree.tostring(root, xml_declaration=True, encoding="UTF-8", standalone=True)

    def links(self, part: str) -> dict[str, tuple[str, str]]:
        """A part's relationships by id: the last word of the type, and the target. "" is the package."""
        folder = posixpath.dirname(part)
        found = {}
        for link in self.xml(relationships_of(part)) if relationships_of(part) in self.parts else ():
            target = link.get("Target", "")
            if link.get("TargetMode") != "External":
                target = posixpath.normpath(posixpath.join(folder, target)).lstrip("/")
            found[link.get("Id")] = link.get("Type", "").rpartition("/")[2], target
        return found

    def to_bytes(self, *, compress: bool = True) -> bytes:
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as archive:
            for part, content in self.parts.items():
                archive.writestr(zipfile.ZipInfo(part), content, zipfile.ZIP_DEFLATED if compress else None)
        return buffer.getvalue()


def relationships_of(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")
