#include "vector/vector.h"

#include <string.h>

extern const pa_vector_ops pa_vector_portable, pa_vector_avx2, pa_vector_avx512;

const pa_vector_ops *pa_vector = &pa_vector_portable;

static bool select_if_named(const pa_vector_ops *ops, const char *name)
{
    if (name && strcmp(name, ops->name) != 0)
        return false;
    pa_vector = ops;
    return true;
}

bool pa_vector_select(const char *name)
{
#ifdef __x86_64__
    bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    bool avx512 = avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                  __builtin_cpu_supports("avx512vl");
    if (avx512 && select_if_named(&pa_vector_avx512, name))
        return true;
    if (avx2 && select_if_named(&pa_vector_avx2, name))
        return true;
#endif
    return select_if_named(&pa_vector_portable, name);
}
