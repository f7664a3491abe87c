"""``python -m codakc``."""

from codakc.cli.main import main

raise SystemExit(main())
