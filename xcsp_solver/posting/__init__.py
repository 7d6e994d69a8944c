"""Model → network: chooses the propagators, and decides nothing else."""
