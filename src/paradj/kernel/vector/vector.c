#include "vector/vector.h"

#include <stdlib.h>
#include <string.h>

#include "vector/wide.h"

extern const pa_vector_ops pa_vector_portable, pa_vector_avx2, pa_vector_avx512;
extern const pa_wide_ops pa_wide_plain, pa_wide_ifma;

const pa_vector_ops *pa_vector = &pa_vector_portable;
const pa_wide_ops *pa_wide = NULL;

static bool select_if_named(const pa_vector_ops *ops, const char *name)
{
    if (name && strcmp(name, ops->name) != 0)
        return false;
    pa_vector = ops;
    pa_wide = NULL;
    return true;
}

/* An instruction set combined with loops on wide digits goes by a name of its own. */
static bool select_with_wide(const pa_vector_ops *ops, const pa_wide_ops *wide,
                             const char *own_name, const char *name)
{
    static pa_vector_ops renamed;
    if (name && strcmp(name, own_name) != 0)
        return false;
    renamed = *ops;
    renamed.name = own_name;
    pa_vector = &renamed;
    pa_wide = wide;
    return true;
}

bool pa_vector_select(const char *name)
{
#ifdef __x86_64__
    bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    bool avx512 = avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                  __builtin_cpu_supports("avx512vl");
    const char *refusal = name ? NULL : getenv("PARADJ_NO_IFMA");
    bool ifma = avx512 && __builtin_cpu_supports("avx512ifma") && !(refusal && *refusal);
    if (ifma && select_with_wide(&pa_vector_avx512, &pa_wide_ifma, "avx512+ifma", name))
        return true;
    if (avx512 && select_if_named(&pa_vector_avx512, name))
        return true;
    if (avx2 && select_if_named(&pa_vector_avx2, name))
        return true;
#endif
    /* "plain-ifma" serves only the tests, and is reached only by its name. */
    return select_if_named(&pa_vector_portable, name) ||
           select_with_wide(&pa_vector_portable, &pa_wide_plain, "plain-ifma", name);
}
