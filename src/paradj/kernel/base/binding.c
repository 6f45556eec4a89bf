/* Finds FLINT in the running process and checks that it is one the kernel knows. */
#include "base/binding.h"

#include <dlfcn.h>
#include <stdio.h>
#include <string.h>

/* Matrices hold a stride, not row pointers, from FLINT 3.3 on; 3.6 is the newest one read. */
enum { FLINT_MAJOR = 3, OLDEST_MINOR = 3, NEWEST_MINOR = 6 };

#define DEFINE(result, name, ...) result (*name)(__VA_ARGS__);
PA_FLINT_FUNCTIONS(DEFINE)

static const char *version = "unknown";

const char *pa_flint_version(void)
{
    return version;
}

static bool is_known(const char *text)
{
    int major, minor;
    return sscanf(text, "%d.%d", &major, &minor) == 2 && major == FLINT_MAJOR &&
           minor >= OLDEST_MINOR && minor <= NEWEST_MINOR;
}

const char *pa_bind(const char *path)
{
    void *library = dlopen(path, RTLD_LAZY | RTLD_NOLOAD);
    const char *found = library ? dlsym(library, "flint_version") : NULL;
    if (!found)
        return "FLINT cannot be reached through python-flint's extension module";
    version = found;
    if (!is_known(version))
        return "this version of FLINT is not one the kernel was checked against";

#define LOOK_UP(result, name, ...)                                                                 \
    if (!(name = (result (*)(__VA_ARGS__))dlsym(library, #name)))                                  \
        return "FLINT has no function " #name;
    PA_FLINT_FUNCTIONS(LOOK_UP)
    return NULL;
}

bool pa_layout_matches(const fmpz_mat *integers, const nmod_mat *residues, const fmpz *scalar)
{
    /* No pointer is followed until the plain fields around it have been recognised. */
    if (*scalar != -5 || integers->r != 2 || integers->c != 3 || integers->stride != 3 ||
        residues->r != 2 || residues->c != 3 || residues->stride != 3 || residues->modulus != 7)
        return false;
    const fmpz *last = fmpz_mat_entry(integers, 1, 2);
    if (*nmod_mat_entry(residues, 1, 2) != 6 || last[-1] != 5 || fmpz_is_small(last))
        return false;
    const mpz_struct *z = fmpz_mpz(last);
    return z->size == -2 && z->limbs[0] == 0 && z->limbs[1] == 1;
}

bool pa_fraction_layout_matches(const fmpq_mat *fractions)
{
    if (fractions->r != 2 || fractions->c != 3 || fractions->stride != 3)
        return false;
    const fmpq *last = fmpq_mat_entry(fractions, 1, 2);
    return last->num == -6 && last->den == 7 && last[-1].num == 5;
}
