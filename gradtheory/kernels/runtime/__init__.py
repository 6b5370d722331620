"""The compiler, the stack and the cache: the only users of Numba."""
