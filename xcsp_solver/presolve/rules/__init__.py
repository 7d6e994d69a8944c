"""One rule a file. Each has a function `apply`, which changes a workspace."""
