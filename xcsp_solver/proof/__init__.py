"""Writes a certificate: a second search refutes the instance, in steps that the verifier can check."""
