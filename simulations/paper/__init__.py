"""What belongs to the paper of Dobler, Friedrich and Pauly alone. The framework does not import it."""
