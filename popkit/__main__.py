from popkit.cli import main

raise SystemExit(main())
