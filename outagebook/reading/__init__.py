"""Any file to named, typed columns: containers, layout, headers and cells."""
