"""`python -m service` is the `viewpipe` command."""

from service.cli import main

main()
