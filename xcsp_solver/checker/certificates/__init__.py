"""The verifier of certificates, which `docs/certificates.md` specifies. It imports nothing of the solver."""
