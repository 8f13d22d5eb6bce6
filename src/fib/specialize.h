#ifndef FIB_SPECIALIZE_H
#define FIB_SPECIALIZE_H

/*
 * Marks a hot function that is written once for both families and takes the address width as a
 * parameter. Inlining it into callers that pass a constant gives each family its own fast copy.
 */
#define SPECIALIZED inline __attribute__((always_inline))

#endif
