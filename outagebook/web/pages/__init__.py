"""A module of routes for each part of the job. They read forms and call the library."""
