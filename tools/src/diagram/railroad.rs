//! Draws tracks as a railroad diagram in SVG.
//!
//! Each track is drawn by itself, entering at (0, 0) and leaving at (width, 0), and knows how far it reaches above and
//! below that line. A larger track moves its parts into place, and joins them with rails:
//!
//! ```text
//!  choice            optional        loop
//! --+-[ a ]-+--     +-------+      --+-[ a ]-+--
//!   +-[ b ]-+     --+-[ a ]-+--      +-[ , ]<+
//! ```

use descent_compiler::syntax::source::Span;
use unicode_width::UnicodeWidthStr;

use super::svg::escape;
use super::tracks::{Style, Track};
use super::{Marker, marked};

/// The radius of a bend.
const R: i64 = 10;
const HALF_STATION: i64 = 12;
const GAP: i64 = 14;
const ROW_GAP: i64 = 8;
const PADDING: i64 = 10;
const MARGIN: i64 = 12;
/// Of a column at the font's size, rounded up.
const ADVANCE: i64 = 8;
const CAPTION: i64 = 18;
const RAIL: &str = "#57606a";

#[derive(Default)]
struct Piece {
    width: i64,
    above: i64,
    below: i64,
    svg: String,
}

fn text_width(text: &str) -> i64 {
    ADVANCE * text.width() as i64
}

fn text(x: i64, middle: i64, attributes: &str, content: &str) -> String {
    format!("<text x=\"{x}\" y=\"{}\" xml:space=\"preserve\" {attributes}>{}</text>\n", middle + 4, escape(content))
}

fn rail(path: &str) -> String {
    format!("<path d=\"{path}\" fill=\"none\" stroke=\"{RAIL}\" stroke-width=\"1.5\"/>\n")
}

impl Piece {
    fn at(&self, x: i64, y: i64) -> String {
        format!("<g transform=\"translate({x} {y})\">\n{}</g>\n", self.svg)
    }

    /// In the middle of a stretch of rail.
    fn within(&self, x: i64, y: i64, width: i64) -> String {
        let start = x + (width - self.width) / 2;
        rail(&format!("M{x} {y}H{start}M{} {y}H{}", start + self.width, x + width)) + &self.at(start, y)
    }
}

pub fn draw(title: &str, place: Span, track: &Track, marker: Marker) -> String {
    let piece = piece(track, false, marker);
    let title_width = text_width(title) + 2 * PADDING;
    let (line_width, y) = (piece.width + 2 * GAP, MARGIN + 2 * HALF_STATION + ROW_GAP + piece.above);
    let (width, height) = (2 * MARGIN + title_width.max(line_width), y + piece.below + MARGIN);
    let heading = format!(
        "<rect x=\"{MARGIN}\" y=\"{MARGIN}\" width=\"{title_width}\" height=\"{}\" rx=\"4\" fill=\"#eaeef2\"/>\n{}",
        2 * HALF_STATION,
        text(MARGIN + PADDING, MARGIN + HALF_STATION, "font-weight=\"bold\" fill=\"#1f2328\"", title),
    );
    let buffers = rail(&format!("M{MARGIN} {}v16M{} {0}v16", y - 8, MARGIN + line_width));
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"monospace\" font-size=\"13\">\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{}{buffers}{}</svg>\n",
        marked(marker, Some(place), heading),
        piece.within(MARGIN, y, line_width),
    )
}

/// The way back of a loop is read from right to left, so it is drawn `backwards`.
fn piece(track: &Track, backwards: bool, marker: Marker) -> Piece {
    let part = |track| piece(track, backwards, marker);
    match track {
        Track::Station { text, style, place } => {
            let station = station(text, *style);
            Piece { svg: marked(marker, Some(*place), station.svg), ..station }
        }
        Track::Sequence(parts) if backwards => sequence(parts.iter().rev().map(part).collect()),
        Track::Sequence(parts) => sequence(parts.iter().map(part).collect()),
        Track::Choice(ways) => choice(ways.iter().map(part).collect()),
        Track::Optional(body) => optional(part(body)),
        Track::Loop { body, back } => repeated(part(body), piece(back, !backwards, marker), backwards),
        Track::Captioned { caption, body } => captioned(caption, part(body)),
    }
}

fn station(content: &str, style: Style) -> Piece {
    let width = text_width(content) + 2 * PADDING;
    let look = match style {
        Style::Terminal => "rx=\"12\" fill=\"#dafbe1\" stroke=\"#1a7f37\"",
        Style::Call => "rx=\"3\" fill=\"#f3ecff\" stroke=\"#8250df\"",
        Style::Aside => "rx=\"3\" fill=\"white\" stroke=\"#8c959f\" stroke-dasharray=\"4 2\"",
    };
    let frame = format!("<rect y=\"-{HALF_STATION}\" width=\"{width}\" height=\"{}\" {look}/>\n", 2 * HALF_STATION);
    let svg = frame + &text(width / 2, 0, "text-anchor=\"middle\" fill=\"#1f2328\"", content);
    Piece { width, above: HALF_STATION, below: HALF_STATION, svg }
}

fn sequence(parts: Vec<Piece>) -> Piece {
    let mut whole = Piece::default();
    for (index, part) in parts.iter().enumerate() {
        if index > 0 {
            whole.svg += &rail(&format!("M{} 0h{GAP}", whole.width));
            whole.width += GAP;
        }
        whole.svg += &part.at(whole.width, 0);
        whole.width += part.width;
        whole.above = whole.above.max(part.above);
        whole.below = whole.below.max(part.below);
    }
    whole
}

/// Leaves the line for a row at `y`, and comes back after `inner`.
fn branch(y: i64, inner: i64) -> String {
    let (bend, right) = (R * y.signum(), inner + 2 * R);
    let away = format!("M0 0q{R} 0 {R} {bend}V{}q0 {bend} {R} {bend}", y - bend);
    rail(&format!("{away}M{right} {y}q{R} 0 {R} {0}V{bend}q0 {0} {R} {0}", -bend))
}

fn choice(mut ways: Vec<Piece>) -> Piece {
    if ways.len() < 2 {
        return ways.pop().unwrap_or_default();
    }
    let inner = ways.iter().map(|way| way.width).max().unwrap_or(0);
    let (width, first) = (inner + 4 * R, &ways[0]);
    let mut whole = Piece { width, above: first.above, below: first.below, svg: first.within(0, 0, width) };
    for way in &ways[1..] {
        let y = (whole.below + ROW_GAP + way.above).max(2 * R);
        whole.svg += &(branch(y, inner) + &way.within(2 * R, y, inner));
        whole.below = y + way.below;
    }
    whole
}

fn optional(body: Piece) -> Piece {
    let (width, y) = (body.width + 4 * R, -(body.above + ROW_GAP).max(2 * R));
    let svg = body.within(0, 0, width) + &branch(y, body.width) + &rail(&format!("M{} {y}h{}", 2 * R, body.width));
    Piece { width, above: -y, below: body.below, svg }
}

fn repeated(body: Piece, back: Piece, backwards: bool) -> Piece {
    let inner = body.width.max(back.width) + R;
    let (width, y) = (inner + 2 * R, (body.below + ROW_GAP + back.above).max(2 * R));
    let left = format!("M{R} 0q-{R} 0 -{R} {R}V{}q0 {R} {R} {R}", y - R);
    let right = format!("M{} 0q{R} 0 {R} {R}V{}q0 {R} -{R} {R}", R + inner, y - R);
    // On the way up to the start again.
    let arrow = format!("<path d=\"M{} {}l-4 7h8z\" fill=\"{RAIL}\"/>\n", if backwards { width } else { 0 }, y / 2 - 4);
    let svg = body.within(0, 0, width) + &rail(&(left + &right)) + &back.within(R, y, inner) + &arrow;
    Piece { width, above: body.above, below: y + back.below, svg }
}

fn captioned(caption: &str, body: Piece) -> Piece {
    let width = body.width.max(text_width(caption)) + 2 * PADDING;
    let (above, below) = (body.above + CAPTION + 2, body.below + ROW_GAP);
    let frame = format!(
        "<rect y=\"-{above}\" width=\"{width}\" height=\"{}\" rx=\"4\" fill=\"none\" stroke=\"#d0d7de\"/>\n",
        above + below
    );
    let caption = text(PADDING / 2, CAPTION / 2 - above, &format!("font-size=\"11\" fill=\"{RAIL}\""), caption);
    Piece { width, above, below, svg: frame + &caption + &body.within(0, 0, width) }
}
