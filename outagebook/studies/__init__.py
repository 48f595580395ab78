"""Engineering studies, each run from a YAML file: schemes, feeders, fault trees and others.

Each kind is a package, listed in `kinds`, with the same layout: `spec` is the schema of its file,
`inputs` reads its logs or tables, `study` runs it, `result` builds its JSON, and `wording` turns
that into sentences and tables. The other modules are its mathematics.
"""
