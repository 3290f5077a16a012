"""`python -m simulations` is `rankmanova-sim`."""

from simulations.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
