/* The vector loops for any machine, on registers of 2 doubles: NEON has 32 and SSE2 has 16. */
#include "vector/vector.h"

#define OPS pa_vector_portable
#define NAME "portable"
#define TARGET
#define WIDTH 2
#ifdef __aarch64__
#define TILE 6
#else
#define TILE 3
#endif
#include "vector/ops.inc"
