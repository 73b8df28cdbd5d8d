//! Names every variant that the release has in the crate `descent-grammars`. No match has a wildcard, but for the
//! entry points, which a bundled grammar may gain.

use descent_grammars::markdown::{self, Event, Tag, TagEnd, Target};

macro_rules! grammar {
    (
        $name:ident in $($module:ident)::+;
        entries [$($entry:ident)*]
        types [$($kind:ident)*]
        halves [$($half:ident)*]
        content [$($content:ident)*]
        errors [$($code:ident)*]
    ) => {
        /// The names of the events, and after a slash those of the outermost nodes.
        pub fn $name(input: &str) -> String {
            use descent_grammars::$($module)::+::{Entry, Event, NodeKind, ParseErrorCode, Parser};

            let code_name = |code| match code {
                $(ParseErrorCode::$code => stringify!($code),)*
            };
            let parser = Parser::new(input.as_bytes());
            assert_eq!([$(Entry::$entry),*][0], Entry::default());
            let mut names = Vec::new();
            for event in parser.events() {
                names.push(match event {
                    $(Event::$half { span: _ } => stringify!($half),)*
                    $(Event::$content { content: _, span: _ } => stringify!($content),)*
                    Event::Error { code, span: _ } => code_name(code),
                });
            }
            names.push("/");
            for node in parser.tree().roots() {
                names.push(match node.kind() {
                    $(NodeKind::$kind => stringify!($kind),)*
                    NodeKind::Error(code) => code_name(code),
                });
            }
            names.join(" ")
        }
    };
}

grammar! {
    c in c;
    entries [File]
    types [Identifier Number Char String Punctuator Comment Other]
    halves []
    content [Identifier Number Char String Punctuator Comment Other]
    errors [UnexpectedEof UnexpectedChar TooDeep NoProgress TooLong BacktrackLimit UnclosedComment]
}

grammar! {
    csv in csv;
    entries [Comma Semicolon Tab]
    types [Record Field]
    halves [RecordStart RecordEnd]
    content [Field]
    errors [UnexpectedEof UnexpectedChar TooDeep NoProgress TooLong UnclosedQuote]
}

grammar! {
    json in json;
    entries [Document]
    types [Object Array Key String Number True False Null]
    halves [ObjectStart ObjectEnd ArrayStart ArrayEnd]
    content [Key String Number True False Null]
    errors [UnexpectedEof UnexpectedChar TooDeep NoProgress TooLong ExpectedValue TrailingCharacters UnclosedObject
        ExpectedKey ExpectedColon ExpectedCommaOrBrace UnclosedArray ExpectedCommaOrBracket ControlCharacter
        InvalidUtf8 UnclosedString Unclosed InvalidEscape InvalidNumber LeadingZero]
}

grammar! {
    udon in udon;
    entries [Document]
    types [Element Embedded Directive Array Freeform Comment Name Text Attr StringValue BareValue BoolTrue BoolFalse
        Nil Integer Float Rational Complex Date Time DateTime Duration RelativeTime Interpolation Reference Raw
        RawContent BlankLine Warning]
    halves [ElementStart ElementEnd EmbeddedStart EmbeddedEnd DirectiveStart DirectiveEnd ArrayStart ArrayEnd
        FreeformStart FreeformEnd CommentStart CommentEnd]
    content [Name Text Attr StringValue BareValue BoolTrue BoolFalse Nil Integer Float Rational Complex Date Time
        DateTime Duration RelativeTime Interpolation Reference Raw RawContent BlankLine Warning]
    errors [UnexpectedEof UnexpectedChar TooDeep NoProgress TooLong NoTabs UnclosedRawName UnclosedFreeform Unclosed
        UnclosedText UnclosedEmbedded UnclosedInterpolation NamelessDirective UnclosedDirective UnclosedArray
        UnclosedStringValue UnclosedReference]
}

grammar! {
    markdown_syntax in markdown::syntax;
    entries [Blocks Inlines CodeSpan BacktickRuns LongHtml LinkTail Definitions Unescaped]
    types [Quote List Item Start Blank Gap Paragraph Heading CodeBlock Line Literal Padding Hashes Underline Info
        Rule HtmlBlock Html Text SoftBreak HardBreak Entity Decimal Hex Opener Closer Either LinkOpen ImageOpen Uri
        Email Code PaddedCode LinkClose Backticks HtmlOpen Destination Title Label Collapsed Done]
    halves [QuoteStart QuoteEnd ListStart ListEnd ItemStart ItemEnd ParagraphStart ParagraphEnd HeadingStart
        HeadingEnd CodeBlockStart CodeBlockEnd HtmlBlockStart HtmlBlockEnd]
    content [Start Blank Gap Line Literal Padding Hashes Underline Info Rule Html Text SoftBreak HardBreak Entity
        Decimal Hex Opener Closer Either LinkOpen ImageOpen Uri Email Code PaddedCode LinkClose Backticks HtmlOpen
        Destination Title Label Collapsed Done]
    errors [UnexpectedEof UnexpectedChar TooDeep NoProgress TooLong BacktrackLimit Unclosed]
}

fn start(tag: Tag<'_>) -> String {
    match tag {
        Tag::Paragraph | Tag::Quote | Tag::HtmlBlock | Tag::Item | Tag::Emphasis | Tag::Strong => format!("{tag:?}"),
        Tag::Heading(level) => format!("h{level}"),
        Tag::CodeBlock(info) => info.unwrap_or_default().into_owned(),
        Tag::List(first) => first.unwrap_or(0).to_string(),
        Tag::Link(target) | Tag::Image(target) => {
            let Target { url, title } = *target;
            format!("{url} {title}")
        }
    }
}

fn end(tag: TagEnd) -> String {
    match tag {
        TagEnd::Paragraph | TagEnd::Quote | TagEnd::CodeBlock | TagEnd::HtmlBlock | TagEnd::Item => "/block".to_owned(),
        TagEnd::Emphasis | TagEnd::Strong | TagEnd::Link | TagEnd::Image => "/inline".to_owned(),
        TagEnd::Heading(level) => format!("/h{level}"),
        TagEnd::List { ordered } => format!("/{ordered}"),
    }
}

/// The resolved events, each with its span, and then both kinds of HTML.
pub fn markdown(source: &str) -> Vec<String> {
    let mut lines = Vec::new();
    markdown::parse(source, |event, span| {
        let text = match event {
            Event::Start(tag) => start(tag),
            Event::End(tag) => end(tag),
            Event::Text(text) | Event::Code(text) | Event::Html(text) => text.into_owned(),
            Event::SoftBreak | Event::HardBreak | Event::Rule => format!("{event:?}"),
        };
        lines.push(format!("{text} @ {span:?}"));
    });
    assert_eq!(markdown::events(source).len(), lines.len());
    lines.extend([markdown::to_html(source), markdown::to_safe_html(source)]);
    lines
}
