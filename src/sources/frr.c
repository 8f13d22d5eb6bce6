#include "sources/frr.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "fib/prefix_text.h"
#include "formats/frr.h"
#include "sources/daemon_socket.h"

#define RUN_DIRECTORY "/var/run/frr"

enum {
    /* A reply ends with three NULs and a status. */
    TRAILER_SIZE = 4,
    STATUS_SUCCESS = 0,
    STATUS_WARNING = 1,
    STATUS_UNKNOWN_COMMAND = 2,
    /* A refusal is shorter than this, so we see its status before we try to decode it. */
    REFUSAL_SIZE = 4096,
};

struct vrf {
    const char *name;
    /* One of these is set. */
    uint32_t table;
    const char *netns;
};

struct session {
    struct daemon_socket socket;
    struct error *error;
    /* Owns the strings of `vrfs`. */
    struct interner strings;
    VECTOR(struct vrf) vrfs;
    bool vrfs_are_namespaces;
    /* FRR 7.5 cannot list nexthop group ids. */
    bool lacks_group_ids;

    /* The command that is being answered. */
    char command[512];
    uint8_t trailer[TRAILER_SIZE];
    size_t trailer_length;
};

static bool reply_is_over(const struct session *session)
{
    return session->trailer_length == TRAILER_SIZE;
}

/* The text of one reply. It ends only with a whole trailer, so a cut reply is an error. */
static bool read_reply(void *context, char *buffer, size_t *size, struct error *error)
{
    struct session *const session = context;
    const struct stream stream = daemon_socket_stream(&session->socket);
    size_t text_size = 0;
    while (text_size == 0 && !reply_is_over(session)) {
        size_t received = *size;
        if (!stream.read(stream.context, buffer, &received, error))
            return false;
        if (received == 0)
            return fail(error, "zebra's reply is cut short");
        text_size = session->trailer_length > 0 ? 0 : strnlen(buffer, received);
        for (size_t i = text_size; i < received; i++) {
            if (reply_is_over(session) ||
                (session->trailer_length < TRAILER_SIZE - 1 && buffer[i] != '\0'))
                return fail(error, "zebra's reply has a malformed end");
            session->trailer[session->trailer_length++] = (uint8_t)buffer[i];
        }
    }
    *size = text_size;
    return true;
}

static unsigned reply_status(const struct session *session)
{
    return reply_is_over(session) ? session->trailer[TRAILER_SIZE - 1] : STATUS_SUCCESS;
}

/* Sends the session's command, and opens its reply. Close the input even if this fails. */
static bool ask(struct session *session, struct input *input)
{
    session->trailer_length = 0;
    const struct span command = {session->command, strlen(session->command) + 1};
    if (!input_open(input, (struct stream){read_reply, session}, session->error) ||
        !daemon_socket_send(&session->socket, command, session->error))
        return false;
    input_peek(input, REFUSAL_SIZE);
    return !input->failed;
}

static bool check_status(struct session *session, struct input *input)
{
    if (reply_status(session) == STATUS_SUCCESS)
        return true;
    struct span text = input_peek(input, 0);
    struct span line;
    span_take_field(&text, '\n', &line);
    return fail(session->error, "zebra answered '%s' with status %u%s%.*s", session->command,
                reply_status(session), line.length ? ": " : "", SPAN_QUOTE(line));
}

static bool decode_reply(struct session *session, struct input *input, struct router *router,
                         decode_function *decode, const char *vrf)
{
    struct frr_request request = {vrf, session->vrfs_are_namespaces};
    return check_status(session, input) &&
           decoder_run(input, session->command, router, decode, &request) &&
           check_status(session, input);
}

/* "vrf red id 5 table 10 (configured)", "vrf red id 1 netns /run/netns/red" or "vrf red inactive".
 */
static bool parse_vrf(struct session *session, struct span line)
{
    const struct span whole = line;
    if (span_skip_blanks(line).length == 0)
        return true;
    if (span_take_if(&line, "netns-based")) {
        session->vrfs_are_namespaces = true;
        return true;
    }
    struct vrf vrf = {0};
    bool is_valid = span_take_if(&line, "vrf");
    vrf.name = intern_string(&session->strings, span_take_word(&line));
    if (is_valid && span_take_if(&line, "inactive"))
        return true;
    is_valid = is_valid && span_take_if(&line, "id") && span_take_word(&line).length > 0;
    if (is_valid && span_take_if(&line, "netns")) {
        session->vrfs_are_namespaces = true;
        vrf.netns = intern_string(&session->strings, span_take_word(&line));
    } else if (!is_valid || !span_take_if(&line, "table") ||
               !span_to_u32(span_take_word(&line), &vrf.table)) {
        return fail(session->error, "unknown text '%.*s' in the reply to 'show vrf'",
                    SPAN_QUOTE(whole));
    }
    return (vrf.name && (vrf.netns || vrf.table) && VECTOR_PUSH(&session->vrfs, vrf)) ||
           fail_errno(session->error, ENOMEM);
}

static bool list_vrfs(struct session *session)
{
    snprintf(session->command, sizeof session->command, "show vrf");
    struct input input;
    bool done = ask(session, &input) && check_status(session, &input);
    for (struct span line; done && input_line(&input, &line);)
        done = parse_vrf(session, line);
    done = done && !input.failed && check_status(session, &input);
    input_close(&input);
    return done;
}

static bool session_open(struct session *session, const char *argument, double timeout_seconds,
                         struct error *error)
{
    *session = (struct session){.error = error};
    char path[PATH_MAX];
    struct stat status;
    const bool exists = argument && stat(argument, &status) == 0;
    if (!argument)
        snprintf(path, sizeof path, RUN_DIRECTORY "/zebra.vty");
    else if (!strchr(argument, '/') && !(exists && S_ISSOCK(status.st_mode)))
        snprintf(path, sizeof path, RUN_DIRECTORY "/%s/zebra.vty", argument);
    else
        snprintf(path, sizeof path, "%s%s", argument,
                 exists && S_ISDIR(status.st_mode) ? "/zebra.vty" : "");
    return daemon_socket_open(&session->socket, path, "frrvty", timeout_seconds, error) &&
           list_vrfs(session);
}

static void session_close(struct session *session)
{
    daemon_socket_close(&session->socket);
    interner_free(&session->strings);
    free(session->vrfs.items);
}

bool frr_locate(const char *argument, double timeout_seconds, struct daemon_site *site,
                struct error *error)
{
    struct session session;
    bool done = session_open(&session, argument, timeout_seconds, error);
    site->process = session.socket.sender;
    for (size_t i = 0; done && i < session.vrfs.count; i++) {
        const struct vrf *const vrf = &session.vrfs.items[i];
        if (!vrf->netns)
            continue;
        const struct netns_vrf copy = {intern_string(&site->strings, span_of(vrf->name)),
                                       intern_string(&site->strings, span_of(vrf->netns))};
        done = (copy.name && copy.path && VECTOR_PUSH(&site->netns_vrfs, copy)) ||
               fail_errno(error, ENOMEM);
    }
    session_close(&session);
    return done;
}

static const char *family_word(enum family family)
{
    return family == FAMILY_IPV4 ? "ip" : "ipv6";
}

/* `vrf` is NULL for the default VRF. zebra refuses "table" with a VRF that is not a namespace. */
static bool read_listing(struct session *session, const char *vrf, enum family family,
                         const struct read_options *options, struct router *router)
{
    for (;;) {
        snprintf(session->command, sizeof session->command, "show %s route%s%s%s%s",
                 family_word(family), !vrf || session->vrfs_are_namespaces ? " table all" : "",
                 vrf ? " vrf " : "", vrf ? vrf : "",
                 session->lacks_group_ids ? "" : " nexthop-group");
        struct input input;
        bool done = ask(session, &input);
        input.progress = options->progress;
        const bool must_retry =
            done && !session->lacks_group_ids && reply_status(session) == STATUS_UNKNOWN_COMMAND;
        done = done &&
               (must_retry || decode_reply(session, &input, router, frr_text_decode_reply, vrf));
        input_close(&input);
        if (!must_retry)
            return done;
        session->lacks_group_ids = true;
    }
}

static bool add_vrf_tables(const struct session *session, struct router *router)
{
    bool done = router_add_table(router, (struct table_name){.id = TABLE_MAIN}) != NULL;
    for (size_t i = 0; done && i < session->vrfs.count; i++) {
        struct table_name name = {.id = session->vrfs.items[i].table};
        done = router_store_name(router, session->vrfs.items[i].name, &name.vrf) &&
               router_add_table(router, name);
    }
    return done || fail_errno(session->error, ENOMEM);
}

static bool read_tables(struct session *session, const struct read_options *options,
                        struct router *router)
{
    for (enum family family = 0; family < FAMILY_COUNT; family++) {
        for (size_t i = 0; i <= session->vrfs.count && !options->skip_family[family]; i++) {
            if (!read_listing(session, i > 0 ? session->vrfs.items[i - 1].name : NULL, family,
                              options, router))
                return false;
        }
    }
    return router_finish(router) || fail_errno(session->error, errno);
}

static bool has_vrf(const struct session *session, const char *name)
{
    return interner_find(&session->strings, name, strlen(name)) != 0;
}

/* Only JSON tells that replacing an installed route has failed, or that it is still queued. */
static bool examine_suspect(struct session *session, const struct suspect_route *suspect,
                            struct router *router)
{
    const char *const vrf = strcmp(suspect->table.text, "main") == 0 ? NULL : suspect->table.text;
    /* Other tables can only be listed whole. */
    if (vrf && !has_vrf(session, vrf))
        return true;
    snprintf(session->command, sizeof session->command, "show %s route%s%s %s json",
             family_word(suspect->prefix.family), vrf ? " vrf " : "", vrf ? vrf : "",
             prefix_text(&suspect->prefix).text);
    struct input input;
    /* The warning means that zebra has no such route. */
    const bool done =
        ask(session, &input) && (reply_status(session) == STATUS_WARNING ||
                                 decode_reply(session, &input, router, frr_json_amend, vrf));
    input_close(&input);
    return done;
}

bool frr_read(const char *argument, const struct read_options *options, struct router *router,
              struct error *error)
{
    struct session session;
    bool done = session_open(&session, argument, options->timeout_seconds, error) &&
                add_vrf_tables(&session, router) && read_tables(&session, options, router);
    for (size_t i = 0; done && i < options->suspect_count; i++)
        done = examine_suspect(&session, &options->suspects[i], router);
    session_close(&session);
    frr_describe(router);
    router->is_whole = router->is_live = true;
    return done;
}
