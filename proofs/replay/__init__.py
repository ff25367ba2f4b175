"""What `make proofs` runs: every function named check_*. See proofs/README.md."""
