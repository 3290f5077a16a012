"""Reading a study: from YAML or a dict to checked cells and their scenarios."""
