// The peers that are written in C and C++, for `native.rs` to load.
#include <md4c-html.h>
#include <simdjson.h>

#include <string>

// The input is followed by simdjson's padding. The parser's memory is used again, as its manual advises.
extern "C" size_t run_simdjson(const char *text, size_t length) {
    static simdjson::dom::parser parser;
    return parser.parse(text, length, false).error() == simdjson::SUCCESS;
}

// Gives the length of the HTML.
extern "C" size_t run_md4c(const char *text, size_t length) {
    std::string html;
    html.reserve(length + length / 4);
    auto append = [](const MD_CHAR *part, MD_SIZE size, void *to) {
        static_cast<std::string *>(to)->append(part, size);
    };
    return md_html(text, static_cast<MD_SIZE>(length), append, &html, 0, 0) == 0 ? html.size() : 0;
}
