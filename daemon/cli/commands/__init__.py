"""The commands. `daemon.cli.main` lists them."""
