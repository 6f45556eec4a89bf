#include "vector.h"

#include <string.h>

extern const pa_vector_ops pa_vector_portable, pa_vector_avx2;

const pa_vector_ops *pa_vector = &pa_vector_portable;

bool pa_vector_select(const char *name)
{
    const pa_vector_ops *best = &pa_vector_portable;
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        best = &pa_vector_avx2;
#endif
    if (!name || strcmp(name, best->name) == 0)
        pa_vector = best;
    else if (strcmp(name, pa_vector_portable.name) == 0)
        pa_vector = &pa_vector_portable;
    else
        return false;
    return true;
}
