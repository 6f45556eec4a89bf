"""The ways to run other programs, for the modules of `rings` to choose from."""
