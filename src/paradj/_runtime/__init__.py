"""What surrounds a call into the kernel: supervision, memory limits and threads."""
