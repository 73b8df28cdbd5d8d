/* Feeds a request to one stream, over and over: stream FILE TIMES. With -DLLHTTP that is llhttp's, and else ours. */
#include <stdio.h>
#include <stdlib.h>

static size_t bytes, messages;

#ifdef LLHTTP
#include <llhttp.h>

static int on_span(llhttp_t *parser, const char *at, size_t length) {
    bytes += length;
    return 0;
}

static int on_message(llhttp_t *parser) {
    messages++;
    return 0;
}

static void parse(const char *input, size_t length, size_t times) {
    llhttp_t parser;
    llhttp_settings_t settings;
    llhttp_settings_init(&settings);
    settings.on_url = settings.on_header_field = settings.on_header_value = settings.on_body = on_span;
    settings.on_message_complete = on_message;
    llhttp_init(&parser, HTTP_REQUEST, &settings);
    while (times-- > 0) llhttp_execute(&parser, input, length);
}
#else
#include "http.h"

static int on_event(void *user, const http_event *event) {
    bytes += event->length;
    messages += event->kind == HTTP_EVENT_MESSAGE_END;
    return 0;
}

static void parse(const char *input, size_t length, size_t times) {
    http_stream *stream = http_stream_new(NULL);
    while (stream && times-- > 0) http_feed(stream, input, length, on_event, NULL);
    http_stream_free(stream);
}
#endif

int main(int argc, char **argv) {
    static char input[1 << 16];
    FILE *file = argc == 3 ? fopen(argv[1], "rb") : NULL;
    size_t times;
    if (!file) return 2;
    times = strtoul(argv[2], NULL, 10);
    parse(input, fread(input, 1, sizeof input, file), times);
    return messages != times || bytes == 0;
}
