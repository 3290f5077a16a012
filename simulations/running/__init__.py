"""Computing what a study still lacks."""
