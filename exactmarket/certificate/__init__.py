"""The certificate format and its checker, as specified in docs/specifications/certificate.md."""
