//! Writes random grammars that use the whole language.

use super::Dice;

const HEAD: &str = r"|parser random
|entry-point /main
|entry-point /other
|type[Outer] BRACKET
|type[Inner] BRACKET
|type[Word] CONTENT
|type[Mark] CONTENT
|type[Int] INTERNAL
|const[TWO] 2
|var[shared] 1
|stack[pile] 3
|class[VOWEL] <'aeé'>
|keywords[plain]
  | a => Word
  | ab => Mark
|keywords[backed] :fallback /mark
  | b => Word
|rows[skip] :class :type
  |c[:class] | MARK | -> | :type(USE_MARK) |>>
|function[mark] | Mark(USE_MARK)
|function[other] | /f0('a', 'xy') | SAVE(slot)
";

#[rustfmt::skip]
const MATCHES: &[&str] = &[
    "c['a']", "c['b']", "c['ab']", "c[<a-c '('>]", "c[' ']", "c['(']", "c[')']", "DIGIT", "LETTER", "EOL", "WS", "VOWEL",
    "c[:n]", "c[<:n ','>]", "c[NOT 'a ']", "c[NOT :n]", "c[NOT <EOL ')'>]", r"c['\x80'-'\xc3']", r"c[\p{S}]", "c['é€']",
    "c[<'acegikmoqsuwy13579(,' '!'>]", "s['ab']", "s['aab']", "si['aB']", r"s['\r\n']", "s['é']",
];

#[rustfmt::skip]
const ACTIONS: &[&str] = &[
    "->", "MARK", "MARK", "TERM", "TERM(-1)", "TERM(-x)", "KEEP", "PREPEND('a')", "PREPEND(:text)", "Word(USE_MARK)",
    "emit(Mark)", "Word", "Mark(:text)", "Word('é\"')", "Inner", "emit(InnerStart)", "emit(InnerEnd)", "SAVE(slot)",
    "Word(USE_SAVED(slot))", "/error", "/error(odd_one)", "KEYWORDS(plain)", "x = KEYWORDS(plain)", "KEYWORDS(backed)",
    "x += 1", "y -= 2", "shared += 1", "POP(pile)", "y = POP(pile)", "->[',']", "->[<EOL :n>]", "->[NOT LETTER]", "->[NOT :n]", "->['é)']",
];

const VALUES: &[&str] = &[
    "x",
    "y",
    "n",
    "shared",
    "TWO",
    "0",
    "1",
    "3",
    "'a'",
    "COL",
    "LINE",
    "PREV",
    "BYTE",
    "POS",
    "LEN(pile)",
    "pile[x]",
    "9223372036854775807",
];
const OPERATORS: &[&str] = &["+", "-", "*", "/", "%", "<", "<=", ">", ">=", "==", "!=", "&&", "||"];

const PROTOCOL_HEAD: &str = r"|type[Piece] FRAGMENT
|type[Slice] FRAGMENT
|type[Whole] INTEGER
|type[Bits] UNSIGNED
|var[open] 2 PUBLIC
|keywords[folded] ANY_CASE
  | A => TWO
  | aB => Mark
|function[pair:Int] :n | /pause
  |if[n > 'a'] |return n, POS
";

#[rustfmt::skip]
const PROTOCOL_ACTIONS: &[&str] = &[
    "x = /u8", "x = /i16le", "y = /u24be", "y = /i64le", "x = /f32be", "x = /varint", "y = /zigzag", "x = /hex",
    "y = /decimal", "/take(open)", "/take(x & 3)", "/expect('ab')", "/expect('b', odd_one)", "/trim(<'ab '>)", "/pause",
    "/pause", "/pause", "emit(Whole, x)", "emit(Whole, y)", "emit(Bits, ~x ^ 0xf0)", "emit(Bits, (x << y | y >> x))",
    "x = KEYWORDS(folded)", "x, y = /pair(n)", "open += 1",
];

struct Writer<'d> {
    dice: &'d mut Dice,
    types: Vec<&'static str>,
    /// The function that is being written, and how many states it has.
    function: usize,
    states: usize,
    /// Many grammars leave backtracking out, as the optimiser has more to do in those.
    backtracks: bool,
    is_protocol: bool,
}

pub fn grammar(dice: &mut Dice, is_protocol: bool) -> String {
    let mut choices = vec!["", ":Outer", ":Inner", ":Word", ":Mark", ":Int", ":Int"];
    let mut head = HEAD.to_owned();
    if is_protocol {
        choices.extend([":Piece", ":Piece", ":Slice"]);
        head = head.replacen('\n', dice.pick(&["\n", " PROTOCOL\n"]), 1) + PROTOCOL_HEAD;
    }
    let types = (0..2 + dice.below(3)).map(|_| dice.pick(&choices)).collect();
    let mut writer = Writer { backtracks: dice.one_in(2), dice, types, function: 0, states: 0, is_protocol };
    let calls: String =
        (1..writer.types.len()).map(|id| format!("    |c['{id}'] | -> | /f{id}(',', 'b') |>>\n")).collect();
    let main = format!("|function[main]\n  |state[:main]\n{calls}    |default | /f0('b', 'a') | -> |>>\n");
    (0..writer.types.len()).fold(head + &main, |text, function| text + &writer.function(function))
}

impl Writer<'_> {
    fn function(&mut self, function: usize) -> String {
        (self.function, self.states) = (function, 1 + self.dice.below(3));
        let expects = if self.dice.one_in(6) {
            self.dice.pick(&[" | EXPECTS(\")", " | EXPECTS(:n)", " | EXPECTS(:text)"])
        } else {
            ""
        };
        let (returns, actions) = (self.types[function], self.actions(1));
        let mut text = format!("|function[f{function}{returns}] :n :text | x += 0 | y += 0{expects}{actions}\n");
        if self.dice.one_in(5) {
            text += &format!("  |if[{}]{} |{}\n", self.expr(1), self.actions(1), self.leaving());
        }
        if self.dice.one_in(6) {
            text += &format!("  |eof{} |return\n", self.actions(1));
        }
        if self.dice.one_in(8) {
            text += "  |use[skip(',', Mark)]\n";
        }
        for state in 0..self.states {
            text += &format!("  |state[:s{state}]{}\n", self.actions(1));
            if state + 1 < self.states {
                text += &format!(
                    "    |{} | -> |>> :s{}\n",
                    self.dice.pick(&["c[',']", "c[')']", "s['ab']", "EOL"]),
                    state + 1
                );
            }
            (0..1 + self.dice.below(3)).for_each(|_| text += &self.row());
            text += &match self.dice.below(6) {
                0 | 1 => "    |default | -> |>>\n".to_owned(),
                2 => format!("    |{} |>> :s{}\n", self.actions(2), (state + 1) % self.states),
                3 => format!("    |eof{} |return\n", self.actions(2)),
                _ => format!("    |default{} |{}\n", self.actions(2), self.leaving()),
            };
        }
        text
    }

    fn row(&mut self) -> String {
        let test = self.dice.pick(MATCHES);
        match self.dice.below(10) {
            0 | 1 => format!("    |{test} | ->{} |>>\n", self.dice.pick(&["", "", " | x += 1", " | shared -= 3"])),
            2 => format!("    |{}{} |{}\n", self.guard(), self.actions(2), self.leaving()),
            3 => format!(
                "    |{test} | ->{}\n      |{}{} |{}\n",
                self.actions(1),
                self.guard(),
                self.actions(1),
                self.leaving()
            ),
            4 => format!("    |{test}{} |{}\n", self.actions(2), self.leaving()),
            5 | 6 => format!("    |{test} | -> | {}{} |>>\n", self.bounded_call(), self.actions(1)),
            _ => format!("    |{test}{} | ->{} |{}\n", self.actions(1), self.actions(2), self.leaving()),
        }
    }

    fn guard(&mut self) -> String {
        match self.dice.below(6) {
            0 => format!("after[{}]", self.dice.pick(&["LETTER", "' ('", ":n", r"\p{S}"])),
            1..=3 if self.backtracks => format!("{}[{}]", self.dice.pick(&["try", "try", "peek"]), self.call()),
            _ => format!("if[{}]", self.expr(2)),
        }
    }

    fn leaving(&mut self) -> String {
        match self.dice.below(20) {
            0 => "stop".to_owned(),
            1..=3 if self.backtracks && self.function > 0 => "fail".to_owned(),
            1..=8 if self.types[self.function] == ":Int" => format!("return ({})", self.expr(1)),
            1..=8 => "return".to_owned(),
            _ => format!(">> :s{}", self.dice.below(self.states)),
        }
    }

    fn actions(&mut self, most: usize) -> String {
        let action = |this: &mut Self| match this.dice.below(16) {
            0 => format!("{} = ({})", this.dice.pick(&["x", "y", "shared", "x", "n"]), this.expr(2)),
            1 => format!("PUSH(pile, {})", this.expr(1)),
            2 => format!("SET(pile, {}, {})", this.expr(0), this.expr(1)),
            3 => format!("->({} % 4)", this.expr(0)),
            4 if this.function + 1 < this.types.len() => this.bounded_call(),
            5..=9 if this.is_protocol => this.dice.pick(PROTOCOL_ACTIONS).to_owned(),
            _ => this.dice.pick(ACTIONS).to_owned(),
        };
        (0..self.dice.below(most + 1)).map(|_| format!(" | {}", action(self))).collect()
    }

    fn bounded_call(&mut self) -> String {
        let call = self.call();
        if !self.is_protocol || self.dice.one_in(3) {
            return call;
        }
        let bound = self.dice.pick(&["TIMES", "WITHIN", "LIMIT", "LIMIT"]);
        format!("{call} {bound} {}", self.dice.pick(&["0", "1", "2", "5", "20", "x & 7", "open"]))
    }

    /// Mostly of a later function, so that few grammars do nothing but recurse.
    fn call(&mut self) -> String {
        let later = self.types.len() - self.function - 1;
        let callee = if later > 0 && !self.dice.one_in(4) {
            self.function + 1 + self.dice.below(later)
        } else {
            self.dice.below(self.types.len())
        };
        let target = if self.types[callee] == ":Int" { self.dice.pick(&["", "x = ", "shared = "]) } else { "" };
        format!(
            "{target}/f{callee}({}, {})",
            self.dice.pick(&["')'", "'b'", "<>", "n", "PREV"]),
            self.dice.pick(&["'ab'", "<>", "text", "'a'"])
        )
    }

    fn expr(&mut self, depth: usize) -> String {
        match self.dice.below(6) {
            _ if depth == 0 => self.dice.pick(VALUES).to_owned(),
            0 => format!("{}({})", self.dice.pick(&["-", "!"]), self.expr(depth - 1)),
            _ => format!("({}) {} {}", self.expr(depth - 1), self.dice.pick(OPERATORS), self.expr(0)),
        }
    }
}
