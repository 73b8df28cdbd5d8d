/* Takes the stream of `platforms.rs` past 2 GiB and then past 4 GiB. The bytes that it skips are never read. */
#include <stdio.h>

#include "test.h"

static int show(void *user, const test_event *event) {
    const char *name = event->kind == TEST_EVENT_ERROR ? test_error_name(event->code) : test_event_name(event->kind);
    (void)user;
    printf("%s %zu at %zu\n", name, event->length, event->start);
    return 0;
}

int main(void) {
    static char mebibyte[1 << 20];
    test_stream *stream = test_stream_new(NULL);
    for (int round = 0; round < 2; round++) {
        for (int count = 0; count < 3 << 10; count++) test_feed(stream, mebibyte, sizeof mebibyte, show, NULL);
        test_feed(stream, "ab;cd.;", 7, show, NULL);
    }
    test_stream_free(stream);
    return 0;
}
