"""The workloads in other programs. Those that run in a peer's Python need only it and the standard library."""
