/* Leaves a JSON stream by `longjmp`, and feeds it from its own callback, at each of its events in turn. */
#include <setjmp.h>
#include <stdio.h>
#include <string.h>

#include "json.h"

static json_stream *stream;
static jmp_buf outside;
static int countdown, late_events;

static int note(void *user, const json_event *event) {
    (void)user, (void)event;
    late_events++;
    return 0;
}

static int is_refused(json_result result) { return result.status == JSON_STOPPED && json_stream_is_poisoned(stream); }

static int misbehave(void *jumps, const json_event *event) {
    static const char more[] = "[[[[[[[[[[[[[[[[[[[[[[[[\"aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa";
    (void)event;
    if (countdown < 0) late_events++;
    if (countdown-- != 0) return 0;
    if (jumps) longjmp(outside, 1);
    if (!is_refused(json_feed(stream, more, sizeof more - 1, note, NULL))) late_events++;
    return 0;
}

/* Says whether the callback got to misbehave. */
static int run(int event, size_t chunk, void *jumps) {
    static const char input[] = "[{\"key\":[1,22,\"a long string that spans chunks\"]},true]";
    stream = json_stream_new(NULL);
    countdown = event;
    if (!setjmp(outside)) {
        for (size_t at = 0; at < sizeof input - 1; at += chunk) {
            json_feed(stream, input + at, strlen(input + at) < chunk ? strlen(input + at) : chunk, misbehave, jumps);
        }
    }
    if (countdown < 0 && !(is_refused(json_feed(stream, "1,", 2, note, NULL)) && is_refused(json_finish(stream, note, NULL)))) {
        puts("a later call was not refused");
    }
    json_stream_free(stream);
    return countdown < 0;
}

int main(void) {
    int runs = 0;
    for (size_t chunk = 1; chunk < 60; chunk += 7) {
        for (int event = 0; run(event, chunk, NULL) && run(event, chunk, &runs); event++) runs++;
    }
    printf("%d runs, %d events after a misuse\n", runs, late_events);
    return 0;
}
