/* The tokens of c.desc in re2c, with the same callback. It only knows splices between tokens and in literals. */
#include "c.h"

void re2c_tokens(const unsigned char *input, size_t length, c_callback callback, void *user) {
    const unsigned char *YYCURSOR = input, *YYLIMIT = input + length, *YYMARKER, *start;
    c_event event;
    for (;;) {
        start = YYCURSOR;
        /*!re2c
            re2c:define:YYCTYPE = "unsigned char";
            re2c:yyfill:enable = 0;
            re2c:eof = 0;

            prefix = ("u8" | [uUL])?;
            escape = "\\" [^\r];
            punctuator = [[\](){};,?~.:#] | [-+*/%^&|!=<>] "="? | "..." | "->" | "++" | "--" | ("<<" | ">>") "="?
                | "&&" | "||" | "##" | "<:" | ":>" | "<%" | "%>" | "%:" | "%:%:";

            $ { return; }
            ([ \t\n\r\v\f] | "\\" "\r"? "\n")+ { continue; }
            [A-Za-z_$] [A-Za-z0-9_$]* { event.kind = C_EVENT_IDENTIFIER; goto found; }
            "."? [0-9] ([A-Za-z0-9_.] | [eEpP] [+-])* { event.kind = C_EVENT_NUMBER; goto found; }
            prefix "'" ([^'\\\r\n] | escape)* "'" { event.kind = C_EVENT_CHAR; goto found; }
            prefix ["] ([^"\\\r\n] | escape)* ["] { event.kind = C_EVENT_STRING; goto found; }
            punctuator { event.kind = C_EVENT_PUNCTUATOR; goto found; }
            "//" [^\r\n]* | "/*" ([^*] | "*"+ [^*\x2f])* "*"+ "/" { event.kind = C_EVENT_COMMENT; goto found; }
            prefix "'" ([^'\\\r\n] | escape)* | prefix ["] ([^"\\\r\n] | escape)* { event.kind = C_EVENT_OTHER; goto found; }
            * { event.kind = C_EVENT_OTHER; goto found; }
        */
    found:
        event.content = start;
        event.length = (size_t)(YYCURSOR - start);
        event.start = (size_t)(start - input);
        event.end = (size_t)(YYCURSOR - input);
        if (callback(user, &event)) return;
    }
}
