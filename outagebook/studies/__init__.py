"""Studies. Each kind is a package, named in `kinds`, with the same files for the same jobs.

`spec` has the keys of its file, `study` runs it, `result` has its JSON and `wording` its
sentences, figures, tables and warnings. `inputs` reads its logs, if it has any. The other modules
are its mathematics.
"""
