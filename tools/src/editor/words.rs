//! The language's own words, for hover and completion. `docs/language.md` has the whole of it.

use std::borrow::Cow;

use descent_compiler::syntax::ast::{BUILTIN_FUNCTIONS, Builtin, Encoding};

/// Where a word can stand.
#[derive(Clone, Copy, PartialEq)]
pub enum Group {
    Declaration,
    /// After `type[Name]`.
    TypeKind,
    Match,
    Pattern,
    /// An action or a transition.
    Action,
    /// It is called as a function is.
    Function,
    /// After a call.
    Bound,
    /// At the end of a declaration.
    Option,
    Value,
    Payload,
    Class,
}

pub struct Word {
    pub group: Group,
    pub word: &'static str,
    pub form: Cow<'static, str>,
    pub meaning: Cow<'static, str>,
}

/// Each word, how it is used, and what it means.
type Table = &'static [(&'static str, &'static str, &'static str)];

const DECLARATIONS: Table = &[
    ("parser", "|parser NAME", "Names the grammar. It is required, once."),
    ("entry-point", "|entry-point /f", "Where parsing starts. There can be several; the first is the default."),
    ("include", "|include 'file.desc'", "Reads a file, relative to this one, once."),
    ("type", "|type[Name] CONTENT", "Declares a type of event: `BRACKET`, `CONTENT` or `INTERNAL`."),
    ("const", "|const[NAME] 12", "An integer constant."),
    ("var", "|var[name] 0", "A variable of the whole parser, and its first value."),
    ("stack", "|stack[name] 64", "A stack that holds up to so many integers, by default 1,024."),
    ("class", "|class[NAME] <…>", "Names a class of characters."),
    ("keywords", "|keywords[set] :fallback /f", "A table, whose lines are `| word => Type`."),
    ("rows", "|rows[name] :parameter", "A template: rows that `use` copies in."),
    ("function", "|function[name:Type] :parameter", "A function of states. Actions on its line run once, on entry."),
    ("state", "|state[:name]", "Rows that are tried from the top. A function starts in its first state."),
];

const RULES: Table = &[
    ("rule", "|rule[name:Type] PATTERN", "A pattern with a name. With a type, it is a node of the tree."),
    ("token", "|token[name:Type] PATTERN", "A leaf of the tree. Nothing is skipped inside it."),
    ("tight", "|tight[name:Type] PATTERN", "A rule inside which nothing is skipped."),
    ("spaced", "|spaced[name:Type] PATTERN", "A rule that skips, wherever it is called from."),
    ("atomic", "|atomic[name:Type] PATTERN", "As a token, but `tight` and `spaced` rules inside keep their nodes."),
    ("operators", "|operators[name] OPERAND", "A table of operators, from the loosest to the tightest."),
    ("left", "|left[Type] PATTERN", "Binary operators that nest to the left."),
    ("right", "|right[Type] PATTERN", "Binary operators that nest to the right."),
    ("prefix", "|prefix[Type] PATTERN", "Operators before their operand."),
    ("postfix", "|postfix[Type] PATTERN", "Operators after their operand."),
    ("skip", "|skip PATTERN", "What may stand between tokens, such as space and comments."),
    ("word", "|word <…>", "The characters that continue a word, and so cannot follow a keyword."),
];

const PATTERNS: Table = &[
    ("ANY", "ANY", "Any one character."),
    ("list", "list(item, separator)", "Any number of items, with a separator between each two."),
    ("list1", "list1(item, separator)", "One item or more, with a separator between each two."),
    ("recover", "a / recover(until)", "If the choice fails, reports an error, skips to `until` and goes on."),
    ("same", "same(label)", "The text that the part with this label has matched."),
    ("do", "do[ACTION | …]", "Runs actions, as a row does."),
    ("i", "i'text'", "These bytes, in any ASCII case."),
];

const TYPE_KINDS: Table = &[
    ("BRACKET", "|type[Name] BRACKET", "A function of this type emits `NameStart` on entry and `NameEnd` on return."),
    (
        "CONTENT",
        "|type[Name] CONTENT",
        "A function of this type does `MARK` on entry, and emits the capture on return.",
    ),
    ("INTERNAL", "|type[Name] INTERNAL", "A function of this type emits nothing, and returns an integer."),
    ("FRAGMENT", "|type[Name] FRAGMENT", "Content that comes in pieces as its bytes arrive, and is never buffered."),
    ("INTEGER", "|type[Name] INTEGER", "An event with a signed 64-bit number, given by `emit(Name, EXPR)`."),
    ("UNSIGNED", "|type[Name] UNSIGNED", "An event with an unsigned 64-bit number, given by `emit(Name, EXPR)`."),
    ("FLOAT", "|type[Name] FLOAT", "An event with a 64-bit float, given by `emit(Name, EXPR)`."),
];

const MATCHES: Table = &[
    ("c", "c[CLASS]", "Taken when the next byte or character is in the class."),
    ("s", "s['text']", "Taken when the input goes on with these bytes."),
    ("si", "si['text']", "Taken when the input goes on with these bytes, in any ASCII case."),
    ("match", "match[PATTERN]", "Taken if the pattern matches, which consumes it."),
    ("default", "default", "Taken when any byte is left."),
    ("eof", "eof", "Matches when the input has ended."),
    ("if", "if[EXPR]", "Matches when the expression is not 0."),
    ("after", "after[CLASS]", "Matches when the character before the position is in the class."),
    ("try", "try[/f]", "Taken if the call does not fail. If it does, all that it did is undone."),
    ("peek", "peek[/f]", "Taken if the call does not fail. All that it did is undone either way."),
    ("use", "use[name(arguments)]", "Copies in the rows of a template."),
];

const ACTIONS: Table = &[
    ("->", "->  ->[CLASS]  ->(EXPR)", "Consumes the match, moves until a member is next, or moves so many bytes."),
    (">>", ">>  >> :state", "Stays and matches again, or goes to a state."),
    ("return", "return  return EXPR", "Leaves the function, with its type's event or with a value."),
    ("fail", "fail", "Makes the innermost `try` or `peek` fail."),
    ("stop", "stop", "Closes the open brackets and ends the parse."),
    ("MARK", "MARK", "The capture starts here."),
    ("TERM", "TERM  TERM(-n)", "The capture ends here, or so many bytes back."),
    ("KEEP", "KEEP", "Keeps what is captured so far, so that bytes can be left out before the next `MARK`."),
    ("PREPEND", "PREPEND(PAYLOAD)", "Adds bytes before the capture."),
    ("EXPECTS", "EXPECTS(PAYLOAD)", "Names the closer that is missing if the input ends here."),
    ("SAVE", "SAVE(slot)", "Keeps a copy of the capture and its span."),
    ("KEYWORDS", "KEYWORDS(set)", "Emits the capture as its word's type, or calls the set's fallback."),
    ("PUSH", "PUSH(stack, EXPR)", "Pushes an integer. A full stack gives `Error TooDeep`."),
    ("POP", "POP(stack)", "Removes the top of a stack, and gives it."),
    ("SET", "SET(stack, INDEX, EXPR)", "Changes an element. Index 0 is the bottom."),
    ("emit", "emit(Type)", "Emits the capture as this type, or one half of a bracket such as `TypeStart`."),
];

/// Those that read a number of a fixed width are made from their names.
const FUNCTIONS: Table = &[
    ("error", "/error(code)  /error(code, 'message')", "Emits an `Error` event, and goes on."),
    ("varint", "x = /varint", "Reads a number of seven bits a byte, the least first."),
    ("zigzag", "x = /zigzag", "Reads a varint that has its sign in the lowest bit."),
    ("decimal", "x = /decimal", "Reads decimal digits as a number."),
    ("hex", "x = /hex", "Reads hexadecimal digits as a number."),
    ("take", "/take(EXPR)", "Consumes exactly so many bytes."),
    ("expect", "/expect('text')", "Consumes these bytes, which must come next."),
    ("trim", "/trim(CLASS)", "Takes the members of the class off the end of the capture."),
    ("pause", "/pause", "A place at which the program can stop the parser at once."),
];

const BOUNDS: Table = &[
    ("TIMES", "/f TIMES EXPR", "Makes the call so many times."),
    ("WITHIN", "/f WITHIN EXPR", "For the call, the input ends after so many bytes."),
    ("LIMIT", "/f LIMIT EXPR", "It is an error if the call needs more than so many bytes."),
];

const OPTIONS: Table = &[
    ("KEEP_BOM", "|parser NAME KEEP_BOM", "Entry rules do not skip a byte-order mark."),
    ("PROTOCOL", "|parser NAME PROTOCOL", "The grammar is for a protocol or a binary format."),
    ("PUBLIC", "|var[name] 0 PUBLIC", "The program can set and read the variable."),
    ("ANY_CASE", "|keywords[set] ANY_CASE", "The words match in either ASCII case."),
];

const VALUES: Table = &[
    ("POS", "POS", "The offset of the next byte."),
    ("BYTE", "BYTE", "The next byte, or -1 at the end."),
    ("PREV", "PREV", "The byte before, or 0 at the start."),
    ("LINE", "LINE", "1 + the line feeds so far."),
    ("COL", "COL", "1 + the characters since the last line feed."),
    ("LEN", "LEN(stack)", "How many integers a stack holds."),
];

const PAYLOADS: Table = &[
    ("USE_MARK", "Type(USE_MARK)", "The capture: the input from `MARK` to `TERM`, or to the position."),
    ("USE_SAVED", "Type(USE_SAVED(slot))", "What `SAVE` has kept."),
];

const CLASSES: Table = &[
    ("NOT", "<LETTER NOT 'aeiou'>", "Takes the items after it from those before it, or from everything."),
    ("LETTER", "LETTER", "Unicode letters."),
    ("LABEL_CONT", "LABEL_CONT", "Unicode letters, `0-9`, `_` and `-`."),
    ("XID_START", "XID_START", "What can start a Unicode identifier."),
    ("XID_CONT", "XID_CONT", "What can continue a Unicode identifier."),
    ("XLBL_START", "XLBL_START", "The same as `XID_START`."),
    ("XLBL_CONT", "XLBL_CONT", "`XID_CONT` and `-`."),
    ("DIGIT", "DIGIT", "`0-9`"),
    ("HEX_DIGIT", "HEX_DIGIT", "`0-9`, `a-f` and `A-F`"),
    ("WS", "WS", "A space or a tab."),
    ("NL", "NL", "A line feed."),
    ("EOL", "EOL", "A line feed, or CRLF as one character."),
    ("P", "<P>", "`|`"),
    ("L", "<L>", "`[`"),
    ("R", "<R>", "`]`"),
    ("LB", "<LB>", "`{`"),
    ("RB", "<RB>", "`}`"),
    ("LP", "<LP>", "`(`"),
    ("RP", "<RP>", "`)`"),
    ("SQ", "<SQ>", "`'`"),
    ("DQ", "<DQ>", "`\"`"),
    ("BS", "<BS>", "`\\`"),
];

const TABLES: &[(Group, Table)] = &[
    (Group::Declaration, DECLARATIONS),
    (Group::TypeKind, TYPE_KINDS),
    (Group::Declaration, RULES),
    (Group::Match, MATCHES),
    (Group::Pattern, PATTERNS),
    (Group::Action, ACTIONS),
    (Group::Function, FUNCTIONS),
    (Group::Bound, BOUNDS),
    (Group::Option, OPTIONS),
    (Group::Value, VALUES),
    (Group::Payload, PAYLOADS),
    (Group::Class, CLASSES),
];

pub fn all() -> impl Iterator<Item = Word> {
    let listed = TABLES.iter().flat_map(|&(group, table)| {
        table.iter().map(move |&(word, form, meaning)| Word { group, word, form: form.into(), meaning: meaning.into() })
    });
    listed.chain(BUILTIN_FUNCTIONS.iter().filter_map(|name| fixed_reader(name)))
}

fn fixed_reader(word: &'static str) -> Option<Word> {
    let Builtin::Fixed(fixed) = Builtin::named(word)? else { return None };
    let number = match fixed.encoding {
        Encoding::Unsigned => "an unsigned number",
        Encoding::Signed => "a signed number",
        Encoding::Float => "a float",
    };
    let size = match (fixed.width, fixed.is_big_endian) {
        (1, _) => "one byte".to_owned(),
        (width, true) => format!("{width} bytes, the most significant first"),
        (width, false) => format!("{width} bytes, the least significant first"),
    };
    let (form, meaning) = (format!("x = /{word}").into(), format!("Reads {number} of {size}.").into());
    Some(Word { group: Group::Function, word, form, meaning })
}

pub fn holds_pattern(declaration: &str) -> bool {
    declaration != "word" && RULES.iter().any(|&(word, ..)| word == declaration)
}

/// A class can be written in lower case.
pub fn find(written: &str) -> Option<Word> {
    let as_class = || all().find(|word| word.group == Group::Class && word.word.eq_ignore_ascii_case(written));
    all().find(|word| word.word == written).or_else(as_class)
}
