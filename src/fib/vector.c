#include "fib/vector.h"

#include <stdlib.h>
#include <string.h>

bool vector_grow(void *items, size_t *capacity, size_t item_size)
{
    void *array;
    memcpy(&array, items, sizeof array);
    const size_t larger = *capacity ? 2 * *capacity : 8;
    array = reallocarray(array, larger, item_size);
    if (!array)
        return false;
    memcpy(items, &array, sizeof array);
    *capacity = larger;
    return true;
}

void vector_sort(void *items, size_t count, size_t item_size,
                 int (*compare)(const void *, const void *))
{
    if (count > 1)
        qsort(items, count, item_size, compare);
}
