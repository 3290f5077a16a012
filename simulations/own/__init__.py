"""The user's own functions: how they are found, fingerprinted, and run where they can harm nothing."""
