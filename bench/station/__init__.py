"""The open instruments, real or simulated, and what keeps them safe."""
