"""Reads tables from users' files: file formats, table layout, headers and cell values.

A file is opened as sheets of text (`formats.opening`). The table in a sheet is located
(`layout`), its headers are matched to fields (`headers`), and its cells are parsed a column at a
time (`cells`). Throughout, `shown` is a file's name as messages give it, and a name that ends in
`_s` holds seconds, with NaN for a missing value.
"""
