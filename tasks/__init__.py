"""One module for each stage of dvc.yaml (read, call the library, write), and their runners."""
