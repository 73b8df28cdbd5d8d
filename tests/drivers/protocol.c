/* Uses the API for protocols of the generated C parser, and counts what it allocates. */
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>

static size_t allocations;
#define realloc(pointer, size) (allocations++, realloc(pointer, size))
#include "http.c"

static const char post[] = "POST /a HTTP/1.1\r\nHost: b\r\nContent-Length: 4\r\n\r\nbody";
enum { POST = sizeof post - 1, HEAD = POST - 4 };

typedef struct {
    size_t body, status, error_at;
    /* What the callback says at the end of a head. */
    int answer;
} notes;

static int take(void *user, const http_event *event) {
    notes *seen = (notes *)user;
    if (event->kind == HTTP_EVENT_BODY) seen->body += event->length;
    if (event->kind == HTTP_EVENT_STATUS) seen->status = (size_t)event->value.unsigned_integer;
    if (event->kind == HTTP_EVENT_ERROR) seen->error_at = event->start;
    return event->kind == HTTP_EVENT_HEAD_END ? seen->answer : 0;
}

static void pause_through(http_stream *stream, const char *rest, size_t length) {
    notes seen = {0, 0, 0, HTTP_PAUSE};
    size_t used;
    while (http_feed_to_pause(stream, rest, length, &used, take, &seen).status == HTTP_PAUSED) {
        rest += used;
        length -= used;
    }
    assert(seen.error_at == 0);
}

static void whole_messages_allocate_nothing_after_the_first(void) {
    http_stream *stream = http_stream_new(NULL);
    pause_through(stream, post, POST);
    allocations = 0;
    for (int round = 0; round < 10; round++) {
        if (round == 5) http_stream_reset(stream);
        pause_through(stream, post, POST);
    }
    assert(allocations == 0);
    http_stream_free(stream);
}

/* The most that an idle stream has held, however its message was split. */
static size_t idle_size(void) {
    size_t most = 0;
    for (size_t size = 1; size <= POST; size++) {
        http_stream *stream = http_stream_new(NULL);
        const DscEngine *p = &stream->engine;
        for (size_t at = 0; at < POST; at += size) pause_through(stream, post + at, DscEarlier(size, POST - at));
        most = DscLater(most, sizeof *stream + stream->carry.capacity + p->frames.capacity + p->locals.capacity);
        http_stream_free(stream);
    }
    return most;
}

static void a_prefix_is_incomplete(void) {
    allocations = 0;
    for (size_t length = 0; length <= POST; length++) {
        notes seen = {0, 0, 0, 1};
        const http_result result = http_parse_prefix(post, length, NULL, take, &seen);
        assert(length < HEAD ? result.status == HTTP_NEED_MORE_DATA : result.status == HTTP_STOPPED && result.read == HEAD);
        assert(seen.error_at == 0 && allocations == 0);
    }
}

static void the_answer_to_head_has_no_body(void) {
    const char answers[] = "HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nHTTP/1.1 404 No\r\nContent-Length: 2\r\n\r\nab";
    const http_options options = {.entry = HTTP_ENTRY_RESPONSES};
    http_stream *stream = http_stream_new(&options);
    for (int round = 0; round < 2; round++) {
        notes seen = {0, 0, 0, HTTP_PAUSE};
        size_t used;
        assert(http_feed_to_pause(stream, answers, sizeof answers - 1, &used, take, &seen).status == HTTP_PAUSED);
        assert(used == 38 && seen.status == 200);
        http_stream_variables(stream)->no_body = 1;
        seen.answer = 0;
        http_feed(stream, answers + used, sizeof answers - 1 - used, take, &seen);
        assert(seen.status == 404 && seen.body == 2 && seen.error_at == 0 && !http_stream_variables(stream)->no_body);
        http_stream_reset(stream);
    }
    http_stream_free(stream);
}

static void a_limit_outlasts_a_reset(void) {
    http_variables variables = HTTP_DEFAULT_VARIABLES;
    const http_options options = {.variables = &variables};
    notes seen = {0, 0, 0, 0};
    http_stream *stream;
    variables.max_head = 20;
    http_parse_with(post, POST, &options, take, &seen);
    assert(seen.error_at == 21);
    stream = http_stream_new(&options);
    for (int round = 0; round < 2; round++) {
        seen.error_at = 0;
        assert(http_feed(stream, post, 21, take, &seen).status == HTTP_COMPLETE && seen.error_at == 21);
        http_stream_reset(stream);
    }
    http_stream_free(stream);
}

int main(void) {
    whole_messages_allocate_nothing_after_the_first();
    a_prefix_is_incomplete();
    the_answer_to_head_has_no_body();
    a_limit_outlasts_a_reset();
    printf("%zu\n", idle_size());
    return 0;
}
