"""Published versions: publishing, marking, comparing, tracing, reproducing and backing up."""
