/* Runs the jobs of `harness/src/lab` on generated C parsers. This first half is compiled once for each. */
#include "PARSER.c"
#include <stdio.h>

/* How many events have come, and at which the parse is to stop. */
typedef struct {
    size_t seen, last;
} tally;

static int show(void *user, const PARSER_event *event) {
    const char *name = PARSER_event_name(event->kind);
    tally *events = (tally *)user;
    const char *detail = strcmp(name, "Error") == 0 ? PARSER_error_name(event->code) : event->content ? "x" : "-";
    size_t at;
#ifdef DscHasNumbers
    char number[20];
    snprintf(number, sizeof number, "#%016llx", (unsigned long long)event->value.unsigned_integer);
    if (PARSER_event_number_kind(event->kind)) detail = number;
#endif
    printf("%s %s", name, detail);
    for (at = 0; at < event->length && strcmp(name, "Error") != 0; at++) {
        putchar("0123456789abcdef"[event->content[at] >> 4]);
        putchar("0123456789abcdef"[event->content[at] & 15]);
    }
    printf(" %zu %zu\n", event->start, event->end);
    return ++events->seen == events->last;
}

#if STREAMS
#ifdef DscHasPaused
static int show_and_pause(void *user, const PARSER_event *event) {
    show(user, event);
    return event->start == event->end ? -2 : 0;
}
#endif

/* `end` is the offset after the chunk. */
static void feed_with_pauses(PARSER_stream *stream, const char *rest, size_t length, size_t end, tally *events) {
#ifdef DscHasPaused
    size_t used;
    /* The last status is PAUSED. */
    while (PARSER_feed_to_pause(stream, rest, length, &used, show_and_pause, events).status == 4) {
        rest += used;
        length -= used;
        printf("paused %zu\n", end - length);
    }
#else
    (void)stream, (void)rest, (void)length, (void)end, (void)events;
    abort();
#endif
}
#endif

void run_PARSER(
    int entry, char how, size_t count, size_t max_buffer, const char *sizes, const unsigned char *input, size_t length) {
    tally events = {0, how == 'w' ? count : 0};
    PARSER_options options = {.entry = (PARSER_entry)entry, .max_buffer = max_buffer};
    PARSER_result result;
    size_t at = 0;
#if STREAMS
    if (how == 'c' || how == 'p') {
        PARSER_stream *stream = PARSER_stream_new(&options);
        const char *next = sizes;
        while (at < length) {
            char *after;
            size_t size = strtoul(next, &after, 10);
            void *chunk;
            if (size > length - at) size = length - at;
            /* A copy of just its size, so that the sanitizer sees a read outside it. */
            chunk = malloc(size + !size);
            memcpy(chunk, input + at, size);
            if (how == 'p') feed_with_pauses(stream, (const char *)chunk, size, at + size, &events);
            else PARSER_feed(stream, chunk, size, show, &events);
            free(chunk);
            at += size;
            if (events.seen > 0 && count == 0 && how == 'c') printf("fed %zu\n", at);
            events.seen = 0;
            next = *after == ',' ? after + 1 : sizes;
        }
        result = PARSER_finish(stream, show, &events);
        PARSER_stream_free(stream);
    } else
#endif
        result = PARSER_parse_with(input, length, &options, show, &events);
    (void)sizes;
    if (how == 'i') return;
    if (events.last > 0 && events.seen == events.last) {
        printf("stopped %zu\n", result.read);
        return;
    }
    printf("read %zu", result.read);
    if (PARSER_expected(&result, 0)) printf(" %zu", result.failure_offset);
    for (at = 0; PARSER_expected(&result, at); at++) printf("%c%s", at ? ',' : ' ', PARSER_expected(&result, at));
    putchar('\n');
}

/* MAIN */
#define _POSIX_C_SOURCE 200809L
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef void runner(int, char, size_t, size_t, const char *, const unsigned char *, size_t);
#define X(name) runner run_##name;
PARSERS
#undef X
#define X(name) run_##name,
static runner *const runners[] = {PARSERS};

static int digit(char hex) { return hex <= '9' ? hex - '0' : hex - 'a' + 10; }

int main(void) {
    char *line = NULL;
    size_t capacity = 0;
    while (getline(&line, &capacity, stdin) > 0) {
        int parser = atoi(strtok(line, " ")), entry = atoi(strtok(NULL, " "));
        char how = *strtok(NULL, " ");
        size_t count = (size_t)atol(strtok(NULL, " ")), max_buffer = (size_t)atol(strtok(NULL, " "));
        const char *sizes = strtok(NULL, " "), *hex = strtok(NULL, "\n") + 1;
        size_t length = strlen(hex) / 2, at;
        unsigned char *input = (unsigned char *)malloc(length + !length);

        for (at = 0; at < length; at++) input[at] = (unsigned char)(digit(hex[2 * at]) << 4 | digit(hex[2 * at + 1]));
        runners[parser](entry, how, count, max_buffer, sizes, input, length);
        puts("done");
        fflush(stdout);
        free(input);
    }
    free(line);
    return 0;
}
