"""What a study is: its configuration, its cells and their scenarios."""
