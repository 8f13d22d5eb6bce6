/* The formats that a file can have, and how to tell them apart. */
#ifndef FORMATS_FORMAT_H
#define FORMATS_FORMAT_H

#include "formats/decoder.h"

struct format {
    /* As --input-format spells it. */
    const char *name;
    /* Its context is the file's request (decode.h). */
    decode_function *decode;
    bool is_binary;
    /* It acts on the request's `part` itself, which then names no table. */
    bool picks_its_part;
    /* It adds to the inventory of a router whose routes are read from another file. */
    bool is_companion;
};

/* Ends with an entry whose name is NULL. */
extern const struct format file_formats[];

extern const struct format ip_address_format;
extern const struct format ip_neighbour_format;

/* NULL if there is none of that name. */
const struct format *format_by_name(const char *name);

/* From a file's first 16 bytes. NULL if it has no binary format. */
const struct format *format_detect_binary(struct span start);

/* From the first lines of cleaned text (paste.h). A wrong guess makes decoding fail. */
const struct format *format_detect_text(struct span sample);

#endif
