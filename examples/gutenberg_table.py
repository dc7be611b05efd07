"""Project Gutenberg's catalogue as a DataFrame: python gutenberg_table.py ARCHIVE_OR_FOLDER"""

import sys

import pandas

import dcam_rdf as dcam


def year(agent: dcam.DescriptionSet, property: str) -> int | None:
    text = agent.text(property)
    return int(text) if text else None


def row_of(book: dcam.DescriptionSet) -> dict[str, object]:
    authors = []
    for author in book.related("dcterms:creator"):
        years = year(author, "pgterms:birthdate"), year(author, "pgterms:deathdate")
        authors.append((author.text("pgterms:name"), *years))
    files = {}
    for file in book.related("dcterms:hasFormat"):
        files[str(file.primary.uri)] = file.texts("dcterms:format", scheme="dcterms:IMT")
    _, _, number = str(book.primary.uri).rpartition("/")
    return {
        "id": int(number),
        "title": book.text("dcterms:title"),
        "authors": authors,
        "lcsh": book.texts("dcterms:subject", scheme="dcterms:LCSH"),
        "lcc": book.texts("dcterms:subject", scheme="dcterms:LCC"),
        "files": files,
    }


def table_of(catalogue: str) -> pandas.DataFrame:
    rows = [row_of(record.description_set) for record in dcam.iter_records(catalogue)]
    return pandas.DataFrame(rows).set_index("id")


if __name__ == "__main__":
    print(table_of(sys.argv[1]))
