"""A `Page` as HTML, as a Word document, as TeX, and as sheets of a workbook."""
