"""Several files as one download."""

import io
from zipfile import ZIP_DEFLATED, ZipFile

from poolpy_core.tables import Upload


def zipped(folder: str, files: dict[str, bytes]) -> Upload:
    buffer = io.BytesIO()
    with ZipFile(buffer, "w", ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(f"{folder}/{name}", content)
    return Upload(f"{folder}.zip", buffer.getvalue())
