"""Readers of file formats (CSV, workbooks, JSON, HTML, zip). Each returns sheets of text."""
