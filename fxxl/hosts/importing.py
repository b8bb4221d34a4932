"""The Import button of the live hosts."""

from pathlib import Path

from fxxl.hosts.templates import in_documents
from fxxl.tables.cleaning import Cleaner
from fxxl.tables.files.reader import read_rows
from fxxl.tables.files.writer import write_tables


def import_to_documents(source: Path) -> str:
    """Saves a clean copy as a new workbook. Gives its path, and on the lines after it what the user should know."""
    notes: list[str] = []
    clean = Cleaner()
    cleaned = clean(read_rows(source, "Market", clean, tell=notes.append))
    write_tables(target := in_documents(f"{source.stem}-clean.xlsx"), {cleaned.name: cleaned.rows})
    return "\n".join([str(target), *notes, *cleaned.notes, f"Saved as {target}"])
