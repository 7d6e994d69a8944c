"""Instance → Model: recognises what it can, tabulates small scopes, and decomposes the rest."""
