/* Uses every documented call of the C parser for sums.desc. It is also C++. No switch has a default. */

#include <stdio.h>
#include <string.h>

#include "sums.h"

static const char INPUT[] = "1_0+(2+3)";

static const char *code_name(sums_error_code code) {
    switch (code) {
    case SUMS_ERROR_UNEXPECTED_EOF:
    case SUMS_ERROR_UNEXPECTED_CHAR:
    case SUMS_ERROR_NO_PROGRESS:
    case SUMS_ERROR_BACKTRACK_LIMIT:
    case SUMS_ERROR_NO_MATCH:
    case SUMS_ERROR_UNCLOSED:
    case SUMS_ERROR_NOT_OPEN:
    case SUMS_ERROR_TOO_DEEP: return sums_error_name(code);
    case SUMS_ERROR_TOO_LONG: return "too long";
    }
    return "unknown";
}

static const char *status_name(sums_status status) {
    switch (status) {
    case SUMS_COMPLETE: return "complete";
    case SUMS_NEED_MORE_DATA: return "more";
    case SUMS_STOPPED: return "stopped";
    case SUMS_OUT_OF_MEMORY: return "out of memory";
    }
    return "unknown";
}

static const char *entry_name(sums_entry entry) {
    switch (entry) {
    case SUMS_ENTRY_SUM: return "sum";
    case SUMS_ENTRY_BALANCED_TEXT: return "balanced_text";
    }
    return "unknown";
}

/* `user` may point to how many events to take before stopping. */
static int print_event(void *user, const sums_event *event) {
    const unsigned char *content = event->content;
    printf("  %s", sums_event_name(event->kind));
    switch (event->kind) {
    case SUMS_EVENT_SUM_START:
    case SUMS_EVENT_SUM_END: printf("%s", content == NULL ? "" : " with content"); break;
    case SUMS_EVENT_NUMBER:
    case SUMS_EVENT_DEEPEST: printf(" \"%.*s\"", (int)event->length, (const char *)content); break;
    case SUMS_EVENT_ERROR: printf(" %s", code_name(event->code)); break;
    }
    printf(" @ %zu..%zu\n", event->start, event->end);
    return user != NULL && --*(int *)user == 0;
}

static int note_too_long(void *user, const sums_event *event) {
    *(int *)user |= event->kind == SUMS_EVENT_ERROR && event->code == SUMS_ERROR_TOO_LONG;
    return 0;
}

static void print_result(const char *label, sums_result result) {
    printf("%s: %s, read %zu\n", label, status_name(result.status), result.read);
}

static void whole_input(void) {
    sums_callback callback = print_event;
    sums_options other_entry = {SUMS_ENTRY_BALANCED_TEXT, 0, 0}, shallow = {SUMS_ENTRY_SUM, 4, 0}, zeroed;
    int events_left = 2;
    memset(&zeroed, 0, sizeof zeroed);

    print_result("parse", sums_parse(INPUT, strlen(INPUT), callback, NULL));
    print_result("stopping", sums_parse(INPUT, strlen(INPUT), callback, &events_left));
    print_result("no options", sums_parse_with("7", 1, NULL, callback, NULL));
    print_result(entry_name(zeroed.entry), sums_parse_with("7", 1, &zeroed, callback, NULL));
    print_result(entry_name(other_entry.entry), sums_parse_with("(()))", 5, &other_entry, callback, NULL));
    print_result("max_depth", sums_parse_with("((((1))))", 9, &shallow, callback, NULL));
    printf("max_depth %zu, max_buffer %zu\n", shallow.max_depth, shallow.max_buffer);
}

static void failures(void) {
    sums_result result = sums_parse("1+(2", 4, print_event, NULL);
    printf("at %zu:", result.failure_offset);
    for (size_t index = 0; sums_expected(&result, index) != NULL; index++) {
        printf(" [%s]", sums_expected(&result, index));
    }
    printf("\n");
}

static void chunks(void) {
    sums_options small = {SUMS_ENTRY_SUM, 0, 16};
    int was_too_long = 0;

    sums_stream *stream = sums_stream_new(NULL);
    printf("%s\n", status_name(sums_feed(stream, "1_", 2, print_event, NULL).status));
    printf("%s\n", status_name(sums_feed(stream, "0+(2+3)", 7, print_event, NULL).status));
    print_result("finish", sums_finish(stream, print_event, NULL));
    sums_stream_free(stream);

    stream = sums_stream_new(&small);
    for (int round = 0; round < 10; round++) {
        sums_feed(stream, "1234567890", 10, note_too_long, &was_too_long);
    }
    printf("max_buffer: %d\n", was_too_long);
    sums_stream_free(stream);
}

int main(void) {
    whole_input();
    failures();
    chunks();
    return 0;
}
