"""Speed, memory and bit costs, beside a peer's in the same run. `make bench` runs them all."""
