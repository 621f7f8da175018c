"""From a file as it was downloaded to one tidy table. Start with `files.read`."""
