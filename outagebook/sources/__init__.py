"""Fetches input files from folders, HTTP, S3 and SFTP servers, and SQL databases."""
