"""Setting up a workspace's inputs: what each file is, questions, corrections and params.yaml."""
