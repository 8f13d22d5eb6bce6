/*
 * Recognises what a terminal shows around a command's output. Such lines are dropped, so nothing
 * that could be a route, however malformed, or a tool's error message may pass for one.
 */
#ifndef FORMATS_PROMPT_H
#define FORMATS_PROMPT_H

#include "fib/span.h"

/* A prompt of a shell, vtysh or birdc. `command` is what was typed at it, which may be nothing. */
bool prompt_parse(struct span line, struct span *command);

/* A greeting or farewell. Ask only of lines at the top of a file or after a prompt. */
bool is_session_message(struct span line);

/* The line that opens or closes a block of code in Markdown. */
bool is_code_fence(struct span line);

#endif
