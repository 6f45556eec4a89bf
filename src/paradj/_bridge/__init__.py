"""Between Python and the kernel: the parts of `_core.pyx`, and the calls into it."""
