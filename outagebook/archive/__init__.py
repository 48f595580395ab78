"""From files and cells to checked outage records."""
