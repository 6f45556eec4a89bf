/* Advice to the operating system and to malloc. None of it changes what a program sees. */
#ifndef PARADJ_HEAP_H
#define PARADJ_HEAP_H

#include <stddef.h>

void pa_prefer_huge_pages(void *block, size_t bytes);

/* A result is millions of small blocks. Left alone, glibc grows a thread's heap for them by one
 * page, one system call and one fault at a time, which can cost a third of the whole job. */
typedef struct {
    double expected; /* the bytes that this thread will probably still allocate */
    double ready;
} pa_heap;

/* Call before allocating about `bytes` in small blocks on this thread. */
void pa_heap_expect(pa_heap *heap, double bytes);

#endif
