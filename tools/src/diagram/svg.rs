//! Draws the nodes as a column of tables. Each row is an edge, and runs in a lane on the right to its target.
//!
//! No caption can cover another this way, however tangled the grammar is. All the edges to one node share a vertical
//! line, which reaches from the highest of them, or the node's title, to the lowest. Two such lines share a lane only
//! if they do not overlap, and shorter ones choose first, so a state's own loops stay next to it:
//!
//! ```text
//! [ gap          ] <-----+
//! [ word         ] <--+  |
//! | LETTER  word | ---+  |
//! | WS       gap | ------+
//! ```

use unicode_width::UnicodeWidthStr;

use super::{Marker, Node, marked};

const ROW: usize = 22;
const GAP: usize = 14;
const LANE: usize = 14;
const MARGIN: usize = 12;
/// Between a table's side and its text.
const PADDING: usize = 8;
const ARROW: usize = 8;
/// Of a column at the font's size, rounded up.
const ADVANCE: usize = 8;
const COLOURS: [&str; 6] = ["#0969da", "#1a7f37", "#bc4c00", "#8250df", "#bf3989", "#1b7c83"];

/// The heights between which the line to a node runs. They are equal if nothing leads to it.
#[derive(Clone, Copy)]
struct Extent {
    top: usize,
    bottom: usize,
}

impl Extent {
    fn length(self) -> usize {
        self.bottom - self.top
    }

    fn overlaps(self, other: Extent) -> bool {
        self.top <= other.bottom && other.top <= self.bottom
    }
}

pub fn draw(nodes: &[Node], marker: Marker) -> String {
    let mut tops = Vec::new();
    let mut next_top = MARGIN;
    for node in nodes {
        tops.push(next_top);
        next_top += table_height(node) + GAP;
    }
    let title_y = |id: usize| tops[id] + ROW / 2;
    let mut edges = Vec::new();
    for (id, node) in nodes.iter().enumerate() {
        for (row, edge) in (1..).zip(&node.edges) {
            edges.push((title_y(id) + ROW * row, edge));
        }
    }

    let mut extents: Vec<_> = (0..nodes.len()).map(|id| Extent { top: title_y(id), bottom: title_y(id) }).collect();
    for &(y, edge) in &edges {
        let Extent { top, bottom } = extents[edge.to];
        extents[edge.to] = Extent { top: top.min(y), bottom: bottom.max(y) };
    }
    let right = MARGIN + 2 * PADDING + ADVANCE * widest_row(nodes);
    let lane_xs: Vec<_> = lanes(&extents).into_iter().map(|lane| right + 20 + LANE * lane).collect();
    let width = lane_xs.iter().max().unwrap_or(&right) + MARGIN;
    let height = next_top - GAP + MARGIN;

    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"monospace\" font-size=\"13\">\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n"
    );
    for (id, node) in nodes.iter().enumerate() {
        let (y, colour) = (title_y(id), colour(id));
        svg += &rectangle(tops[id], right, table_height(node), "white");
        let mut title = rectangle(tops[id], right, ROW, if node.stands_out { "#fff8c5" } else { "#eaeef2" });
        title += &text(MARGIN + PADDING, y, &format!("font-weight=\"bold\" fill=\"{colour}\""), &node.title);
        svg += &marked(marker, node.place, title);
        if extents[id].length() > 0 {
            svg += &format!("<path d=\"M{right} {y}l{ARROW} -4v8z\" fill=\"{colour}\"/>\n");
        }
    }
    for (y, edge) in edges {
        let (x, colour) = (lane_xs[edge.to], colour(edge.to));
        // Something for a page to light.
        let mut row = if marker.is_some() { backing(y, right) } else { String::new() };
        row += &text(MARGIN + PADDING, y, "fill=\"#1f2328\"", &edge.caption);
        row += &text(right - PADDING, y, &format!("text-anchor=\"end\" fill=\"{colour}\""), &nodes[edge.to].title);
        let line = format!("M{right} {y}H{x}V{}H{}", title_y(edge.to), right + ARROW);
        row += &format!("<path d=\"{line}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"1.5\"/>\n");
        row += &format!("<circle cx=\"{x}\" cy=\"{y}\" r=\"2\" fill=\"{colour}\"/>\n");
        svg += &marked(marker, edge.place, row);
    }
    svg + "</svg>\n"
}

/// For each node, the lane of the line that leads to it.
fn lanes(extents: &[Extent]) -> Vec<usize> {
    let mut shortest_first: Vec<_> = (0..extents.len()).filter(|&id| extents[id].length() > 0).collect();
    shortest_first.sort_by_key(|&id| extents[id].length());
    let mut lanes = vec![0; extents.len()];
    let mut lines_in_lane: Vec<Vec<Extent>> = Vec::new();
    for id in shortest_first {
        let has_room = |lines: &Vec<Extent>| !lines.iter().any(|line| line.overlaps(extents[id]));
        let lane = lines_in_lane.iter().position(has_room).unwrap_or(lines_in_lane.len());
        if lane == lines_in_lane.len() {
            lines_in_lane.push(Vec::new());
        }
        lines_in_lane[lane].push(extents[id]);
        lanes[id] = lane;
    }
    lanes
}

fn table_height(node: &Node) -> usize {
    ROW * (1 + node.edges.len())
}

/// In columns of text. An edge's row has its caption, a gap, and its target's title.
fn widest_row(nodes: &[Node]) -> usize {
    let mut widest = 0;
    for node in nodes {
        widest = widest.max(node.title.width());
        for edge in &node.edges {
            widest = widest.max(edge.caption.width() + 2 + nodes[edge.to].title.width());
        }
    }
    widest
}

fn colour(node: usize) -> &'static str {
    COLOURS[node % COLOURS.len()]
}

fn rectangle(top: usize, right: usize, height: usize, fill: &str) -> String {
    let width = right - MARGIN;
    format!(
        "<rect x=\"{MARGIN}\" y=\"{top}\" width=\"{width}\" height=\"{height}\" rx=\"4\" fill=\"{fill}\" stroke=\"#8c959f\"/>\n"
    )
}

fn backing(middle: usize, right: usize) -> String {
    let (x, y, width, height) = (MARGIN + 1, middle - ROW / 2 + 1, right - MARGIN - 2, ROW - 2);
    format!("<rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" fill=\"transparent\"/>\n")
}

pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn text(x: usize, middle: usize, attributes: &str, content: &str) -> String {
    let baseline = middle + 4;
    let content = escape(content);
    // Chromium keeps a run of spaces only if the text itself asks for that, not if the whole picture does.
    format!("<text x=\"{x}\" y=\"{baseline}\" xml:space=\"preserve\" {attributes}>{content}</text>\n")
}
