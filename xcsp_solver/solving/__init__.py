"""One solve: its options, its limits, the check of what it reports, and its result."""
