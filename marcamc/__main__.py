"""`python -m marcamc` is the `marcamc` command."""

from marcamc.cli.app import main

main()
