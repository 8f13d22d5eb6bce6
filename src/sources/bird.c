#include "sources/bird.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "formats/bird.h"
#include "formats/bird_reply.h"
#include "sources/daemon_socket.h"

enum {
    CODE_GREETING = 1,
    CODE_RESTRICTED = 16,
    CODE_PROTOCOL = 1002,
};

struct session {
    struct daemon_socket socket;
    struct input input;
    struct error *error;
    char command[512];
};

static const char *usual_socket(void)
{
    static const char *const paths[] = {"/run/bird/bird.ctl", "/run/bird.ctl",
                                        "/usr/local/var/run/bird.ctl"};
    for (size_t i = 0; i < ARRAY_LENGTH(paths); i++) {
        if (access(paths[i], F_OK) == 0 || errno == EACCES)
            return paths[i];
    }
    return paths[0];
}

static bool ask(struct session *session, const char *before, const char *protocol,
                const char *after)
{
    /* Quotes let a name have any of the characters that BIRD allows in one. */
    const char *const quote = *protocol ? "'" : "";
    snprintf(session->command, sizeof session->command, "%s%s%s%s%s", before, quote, protocol,
             quote, after);
    session->input.line_number = 0;
    return daemon_socket_send(&session->socket, span_of(session->command), session->error) &&
           daemon_socket_send(&session->socket, span_of("\n"), session->error);
}

static bool expect_reply(struct session *session, unsigned code, struct span *text)
{
    struct bird_reply reply = {.input = &session->input};
    if (!bird_reply_line(&reply, text))
        return false;
    return (reply.is_over && reply.code == code) ||
           fail(session->error, "unexpected reply '%.*s'", SPAN_QUOTE(*text));
}

static bool session_open(struct session *session, const char *argument, double timeout_seconds,
                         struct error *error)
{
    *session = (struct session){.error = error};
    struct span text;
    if (!daemon_socket_open(&session->socket, argument ? argument : usual_socket(), "bird",
                            timeout_seconds, error) ||
        !input_open(&session->input, daemon_socket_stream(&session->socket), error) ||
        !expect_reply(session, CODE_GREETING, &text))
        return false;
    if (span_starts_with(text, "BIRD 1."))
        return fail(error, "BIRD 1 can only be checked from a saved 'show route export' listing");
    /* From here on, nothing that we send can change anything. */
    return ask(session, "restrict", "", "") && expect_reply(session, CODE_RESTRICTED, &text);
}

static void session_close(struct session *session)
{
    input_close(&session->input);
    daemon_socket_close(&session->socket);
}

bool bird_locate(const char *argument, double timeout_seconds, struct daemon_site *site,
                 struct error *error)
{
    struct session session;
    const bool done = session_open(&session, argument, timeout_seconds, error);
    site->process = session.socket.sender;
    session_close(&session);
    return done;
}

/* "kernel4    Kernel     master4    up     07:04:22.136". */
static bool take_protocol(struct span line, struct router *router)
{
    const struct span name = span_take_word(&line);
    if (!span_take_if(&line, "Kernel"))
        return true;
    span_take_word(&line);
    if (!span_take_if(&line, "up"))
        return notes_add(&router->notes, "BIRD's protocol %.*s is not up, and was not checked",
                         SPAN_QUOTE(name));
    const struct table_name table = {.alias = intern_string(&router->strings, name),
                                     .is_unmanaged = {true, true}};
    return table.alias && router_add_table(router, table);
}

static bool list_protocols(struct session *session, struct router *router)
{
    if (!ask(session, "show protocols", "", ""))
        return false;
    struct bird_reply reply = {.input = &session->input};
    for (struct span line; bird_reply_line(&reply, &line);) {
        if (reply.code == CODE_PROTOCOL && !take_protocol(line, router))
            return fail_errno(session->error, ENOMEM);
    }
    return !session->input.failed;
}

/* Finds out the protocol's family and VRF. */
static bool describe_protocol(struct session *session, struct router *router,
                              struct table_name *name)
{
    if (!ask(session, "show protocols all ", name->alias, ""))
        return false;
    struct bird_reply reply = {.input = &session->input};
    for (struct span line; bird_reply_line(&reply, &line);) {
        if (span_take_if(&line, "Channel")) {
            const struct span type = span_take_word(&line);
            name->is_unmanaged[FAMILY_IPV4] &= !span_is(type, "ipv4");
            name->is_unmanaged[FAMILY_IPV6] &= !span_starts_with(type, "ipv6");
        } else if (span_take_if(&line, "VRF:") && !span_is(span_trim(line), "default")) {
            name->vrf = intern_string(&router->strings, span_trim(line));
            if (!name->vrf)
                return fail_errno(session->error, ENOMEM);
        }
    }
    return !session->input.failed;
}

/*
 * `export` applies the filter and merges paths as the kernel protocol does; `exported` does
 * neither. Attributes make the listing several times longer, so they are asked for only if they
 * count.
 */
static bool read_protocol(struct session *session, const struct read_options *options,
                          struct router *router, struct table *table)
{
    struct table_name *const name = &table->name;
    if (!describe_protocol(session, router, name))
        return false;
    for (enum family family = 0; family < FAMILY_COUNT; family++)
        name->is_unmanaged[family] |= options->skip_family[family];
    if (name->is_unmanaged[FAMILY_IPV4] && name->is_unmanaged[FAMILY_IPV6])
        return true;
    return ask(session, "show route export ", name->alias,
               options->with_route_settings ? " all" : "") &&
           decoder_run(&session->input, session->command, router, bird_decode_reply, table);
}

static bool has_protocol_to_check(const struct router *router)
{
    for (size_t i = 0; i < router->tables.count; i++) {
        const bool *const is_unmanaged = router->tables.items[i]->name.is_unmanaged;
        if (!is_unmanaged[FAMILY_IPV4] || !is_unmanaged[FAMILY_IPV6])
            return true;
    }
    return false;
}

bool bird_read(const char *argument, const struct read_options *options, struct router *router,
               struct error *error)
{
    router->origin = ORIGIN_BIRD;
    router->stated_fields = options->with_route_settings ? FIELDS_ALL : FIELDS_DEFAULT;
    router->is_whole = router->is_live = true;
    struct session session;
    bool done = session_open(&session, argument, options->timeout_seconds, error) &&
                list_protocols(&session, router);
    session.input.progress = options->progress;
    for (size_t i = 0; done && i < router->tables.count; i++)
        done = read_protocol(&session, options, router, router->tables.items[i]);
    session_close(&session);
    if (done && !has_protocol_to_check(router))
        return fail(error, "BIRD has no kernel protocol%s that is up, so there is nothing to check",
                    options->skip_family[FAMILY_IPV6]   ? " for IPv4"
                    : options->skip_family[FAMILY_IPV4] ? " for IPv6"
                                                        : "");
    return done && (router_finish(router) || fail_errno(error, errno));
}
