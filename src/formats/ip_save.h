/*
 * What `ip route save` writes: a magic number, then the kernel's route messages. They know devices
 * only by index, so the router is marked as having indexes for names (fib/router.h).
 */
#ifndef FORMATS_IP_SAVE_H
#define FORMATS_IP_SAVE_H

#include "formats/decoder.h"

bool ip_save_recognize(struct span start);

bool ip_save_decode(struct decoder *decoder);

#endif
