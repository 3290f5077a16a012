"""The user's own functions: how they are loaded, fingerprinted and guarded."""
