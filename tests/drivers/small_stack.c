/* Parses the standard input on a thread with 128 KiB of stack: whole, and as a stream if STREAMS is defined. It prints
 * each run's events and errors as counts. The parser is called `deep`. */

#include <pthread.h>
#include <stdio.h>

#include "deep.h"

static char input[1 << 20];
static size_t length, events, errors;

static int on_event(void *user, const deep_event *event) {
    (void)user;
    events++;
    errors += event->kind == DEEP_EVENT_ERROR;
    return 0;
}

static void report(void) {
    printf("%zu %zu\n", events, errors);
    events = errors = 0;
}

static void *parse(void *unused) {
    deep_parse(input, length, on_event, NULL);
    report();
#ifdef PREFIX
    deep_parse_prefix(input, length, NULL, on_event, NULL);
    report();
#endif
#ifdef STREAMS
    deep_stream *stream = deep_stream_new(NULL);
    deep_feed(stream, input, length / 3, on_event, NULL);
    deep_feed(stream, input + length / 3, length - length / 3, on_event, NULL);
    deep_finish(stream, on_event, NULL);
    deep_stream_free(stream);
    report();
#endif
    return unused;
}

int main(void) {
    pthread_attr_t attributes;
    pthread_t thread;
    length = fread(input, 1, sizeof input, stdin);
    return pthread_attr_init(&attributes) || pthread_attr_setstacksize(&attributes, 128 << 10) ||
           pthread_create(&thread, &attributes, parse, NULL) || pthread_join(thread, NULL);
}
