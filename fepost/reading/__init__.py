"""From what a reader found in a file to a Model."""
