// Uses two generated C parsers from C++. The CSV one is compiled so that every allocation fails.
#include <cstdio>

#include "csv.h"
#include "json.h"

extern "C" void *test_realloc(void *, size_t) { return nullptr; }

int main() {
    int events = 0;
    auto stop_at_number = [](void *count, const json_event *event) -> int {
        ++*static_cast<int *>(count);
        return event->kind == JSON_EVENT_NUMBER;
    };
    json_result stopped = json_parse("[1,2]", 5, stop_at_number, &events);
    csv_result starved = csv_parse("\"a\"\"b\"", 6, [](void *, const csv_event *) { return 0; }, nullptr);
    bool is_starved = starved.status == CSV_OUT_OF_MEMORY && !csv_stream_new(nullptr);
    std::printf("%s at %zu after %d events; %s\n", stopped.status == JSON_STOPPED ? "stopped" : "?", stopped.read, events, is_starved ? "out of memory" : "?");
}
