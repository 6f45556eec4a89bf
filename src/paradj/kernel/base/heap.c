#include "base/heap.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>

enum { HUGE_PAGE = 1 << 21, LEAST_GROWTH = 1 << 18, MOST_GROWTH = 8 * HUGE_PAGE };

void pa_prefer_huge_pages(void *block, size_t bytes)
{
#ifdef MADV_HUGEPAGE
    size_t skipped = -(uintptr_t)block % HUGE_PAGE;
    if (bytes >= skipped + HUGE_PAGE)
        madvise((char *)block + skipped, (bytes - skipped) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
#else
    (void)block, (void)bytes;
#endif
}

/* A large block, taken and given back, leaves the heap that much larger. The first one of its size
 * is mapped apart instead, and freeing that makes glibc serve the next from the heap. */
static void grow(size_t bytes)
{
#ifdef __GLIBC__
    static _Atomic size_t largest;
    for (int turns = bytes > largest ? 2 : 1; turns > 0; turns--) {
        void *volatile block = malloc(bytes);
        if (block)
            pa_prefer_huge_pages(block, bytes);
        free(block);
    }
    if (bytes > largest)
        largest = bytes;
#else
    (void)bytes;
#endif
}

void pa_heap_expect(pa_heap *heap, double bytes)
{
    if (heap->ready < bytes && heap->expected >= LEAST_GROWTH) {
        heap->ready = fmin(heap->expected, MOST_GROWTH);
        grow((size_t)heap->ready);
    }
    heap->ready -= bytes;
    heap->expected -= bytes;
}
