"""The other files in which products have their shapes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from linework.arrays import Rows
from linework.readers.step.part21 import File

_WITH_DOCUMENTS = "PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS"


def documents(file: File) -> Rows:
    """The product definitions that stand for a document, and not for a part."""
    holders, versions = file.all(_WITH_DOCUMENTS), file.all("DOCUMENT_PRODUCT_EQUIVALENCE")
    return holders[np.isin(file.follow(holders, 2), file.follow(versions, 3))]


def references(file: File) -> dict[int, list[str]]:
    """For each product definition, the paths that the file gives."""
    labels = file.all("APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT")
    owner, labelled = file.listed(labels, 3)
    names = file.texts(file.field(labels[owner], 0))
    folders = file.texts(file.field(file.follow(labels[owner], 2), 0))
    given = dict(zip(labelled.tolist(), zip(folders, names, strict=True), strict=True))
    found: dict[int, list[str]] = defaultdict(list)
    for product, document in _attachments(file):
        row = np.array([document])
        key, title, purpose = (file.texts(file.field(row, n))[0] for n in range(3))
        if file.are(row, "DOCUMENT_FILE")[0]:
            folder, name = given.get(document, ("", ""))
            name = name or key
            is_whole = not folder.strip() or folder.endswith(name)
            found[product].append((folder.strip() or name) if is_whole else f"{folder}/{name}")
        elif purpose == "CAD Model associated to the part":  # AP203's way
            found[product].append(title or key)
    return found


def _attachments(file: File) -> Iterator[tuple[int, int]]:
    """Each product with each of its documents, or with the files that one stands for."""
    holders = file.all(_WITH_DOCUMENTS)
    owner, attached = file.listed(holders, 4)
    of_version: dict[int, list[int]] = defaultdict(list)
    for version, document in zip(file.follow(holders[owner], 2), attached.tolist(), strict=True):
        of_version[version].append(document)
    yield from zip(holders[owner].tolist(), attached.tolist(), strict=True)

    equals = file.all("DOCUMENT_PRODUCT_EQUIVALENCE")
    version_of = dict(zip(*(file.follow(equals, n).tolist() for n in (2, 3)), strict=True))
    links = file.all("APPLIED_DOCUMENT_REFERENCE")
    owner, products = file.listed(links, 2)
    for product, document in zip(
        products.tolist(), file.follow(links[owner], 0).tolist(), strict=True
    ):
        files = of_version[version_of[document]] if document in version_of else [document]
        yield from ((product, own) for own in files)
