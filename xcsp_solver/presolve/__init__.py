"""Model → Model: rules that make a problem smaller, or say more of it."""
