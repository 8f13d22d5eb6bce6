/* Growing arrays of any type. A zeroed vector is empty; free(vector.items) releases one. */
#ifndef FIB_VECTOR_H
#define FIB_VECTOR_H

#include <stdbool.h>
#include <stddef.h>

#define ARRAY_LENGTH(array) (sizeof(array) / sizeof(array)[0])

#define VECTOR(type)     \
    struct {             \
        type *items;     \
        size_t count;    \
        size_t capacity; \
    }

/* Appends a value, and is false when memory runs out. It evaluates `vector` more than once. */
#define VECTOR_PUSH(vector, ...)                                                       \
    (((vector)->count < (vector)->capacity ||                                          \
      vector_grow(&(vector)->items, &(vector)->capacity, sizeof(*(vector)->items))) && \
     ((vector)->items[(vector)->count++] = (__VA_ARGS__), true))

#define VECTOR_SORT(vector, compare) \
    vector_sort((vector)->items, (vector)->count, sizeof(*(vector)->items), compare)

/* For VECTOR_PUSH. `items` is the address of the vector's pointer. */
bool vector_grow(void *items, size_t *capacity, size_t item_size);

/* qsort(), which may not be given the null pointer of an empty vector. */
void vector_sort(void *items, size_t count, size_t item_size,
                 int (*compare)(const void *, const void *));

#endif
