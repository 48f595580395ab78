"""What the page says, one module per subject."""
