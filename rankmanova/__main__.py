"""`python -m rankmanova` is the `rankmanova` command."""

from rankmanova.cli import main

raise SystemExit(main())
