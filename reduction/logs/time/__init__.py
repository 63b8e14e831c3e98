"""Which columns hold the time, and reading them as elapsed seconds."""
