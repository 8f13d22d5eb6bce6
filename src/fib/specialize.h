#ifndef FIB_SPECIALIZE_H
#define FIB_SPECIALIZE_H

/*
 * Marks a hot function whose callers pass constants, such as a family's address width or a key's
 * text. Inlining it gives each of them its own fast copy.
 */
#define SPECIALIZED inline __attribute__((always_inline))

#endif
