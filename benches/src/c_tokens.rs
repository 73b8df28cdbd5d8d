//! A logos lexer for the tokens of `c.desc`. It only knows splices between tokens, and takes any byte outside ASCII
//! for a letter.

use logos::{Lexer, Logos};

#[derive(Logos, Debug, Clone, Copy, PartialEq)]
#[logos(source = [u8], skip br"([ \t\n\r\x0b\x0c]|\\\r?\n)+")]
pub enum Token {
    #[regex(br"[A-Za-z_$\x80-\xff][A-Za-z0-9_$\x80-\xff]*")]
    Identifier,
    #[regex(br"\.?[0-9]([A-Za-z0-9_.\x80-\xff]|[eEpP][+-])*")]
    Number,
    #[regex(br"(u8|[uUL])?'([^'\\\r\n]|\\[^\r])*'")]
    Char,
    #[regex(br#"(u8|[uUL])?"([^"\\\r\n]|\\[^\r])*""#)]
    String,
    #[regex(br"[\[\](){};,?~.:#]|[-+*/%^&|!=<>]=?|\.\.\.|->|\+\+|--|<<=?|>>=?|&&|\|\||##|<:|:>|<%|%>|%:|%:%:")]
    Punctuator,
    #[regex(br"//[^\r\n]*")]
    #[token(b"/*", block_comment)]
    Comment,
}

fn block_comment(lexer: &mut Lexer<Token>) {
    let rest = lexer.remainder();
    let end = memchr::memchr_iter(b'/', rest).find(|&at| at > 0 && rest[at - 1] == b'*');
    lexer.bump(end.map_or(rest.len(), |at| at + 1));
}
