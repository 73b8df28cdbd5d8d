//! Draws the nodes as a column of tables. Each row is an edge, and runs in a lane on the right to its target.
//!
//! No label can cover another this way, however tangled the grammar is.

use super::Node;

const ROW: usize = 22;
const GAP: usize = 14;
const LANE: usize = 14;
const MARGIN: usize = 12;
/// Of a character at the font's size, rounded up.
const ADVANCE: usize = 8;
const COLOURS: [&str; 6] = ["#0969da", "#1a7f37", "#bc4c00", "#8250df", "#bf3989", "#1b7c83"];

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn text(x: usize, middle: usize, attributes: &str, content: &str) -> String {
    format!("<text x=\"{x}\" y=\"{}\" {attributes}>{}</text>\n", middle + 4, escape(content))
}

/// For each node, the lane of the lines that lead to it. Short lines get the inner lanes.
fn lanes(extents: &[(usize, usize)]) -> Vec<usize> {
    let mut order: Vec<_> = (0..extents.len()).filter(|&id| extents[id].0 < extents[id].1).collect();
    order.sort_by_key(|&id| extents[id].1 - extents[id].0);
    let (mut lanes, mut taken) = (vec![0; extents.len()], Vec::<Vec<(usize, usize)>>::new());
    for id in order {
        let (top, bottom) = extents[id];
        lanes[id] = taken
            .iter()
            .position(|lane| lane.iter().all(|&(from, to)| to < top || from > bottom))
            .unwrap_or(taken.len());
        taken.resize(taken.len().max(lanes[id] + 1), Vec::new());
        taken[lanes[id]].push((top, bottom));
    }
    lanes
}

pub fn draw(nodes: &[Node]) -> String {
    let mut tops = vec![MARGIN];
    nodes.iter().for_each(|node| tops.push(tops[tops.len() - 1] + ROW * (1 + node.edges.len()) + GAP));
    let middle = |node: usize, row: usize| tops[node] + ROW * row + ROW / 2;
    let edges = || {
        nodes
            .iter()
            .enumerate()
            .flat_map(|(id, node)| node.edges.iter().enumerate().map(move |(row, edge)| (middle(id, row + 1), edge)))
    };
    let mut extents: Vec<_> = (0..nodes.len()).map(|id| (middle(id, 0), middle(id, 0))).collect();
    edges().for_each(|(y, edge)| extents[edge.to] = (extents[edge.to].0.min(y), extents[edge.to].1.max(y)));
    let lanes = lanes(&extents);
    let columns = |text: &str| text.chars().map(|character| 1 + usize::from(character >= '\u{2e80}')).sum::<usize>();
    let rows = edges().map(|(_, edge)| columns(&edge.label) + 2 + columns(&nodes[edge.to].title));
    let right = MARGIN + 16 + ADVANCE * rows.chain(nodes.iter().map(|node| columns(&node.title))).max().unwrap_or(0);
    let lane_x = |id: usize| right + 20 + LANE * lanes[id];
    let (width, height) =
        ((0..nodes.len()).map(lane_x).max().unwrap_or(right) + MARGIN, tops[nodes.len()] - GAP + MARGIN);

    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"monospace\" font-size=\"13\" xml:space=\"preserve\">\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n"
    );
    let colour = |id: usize| COLOURS[id % COLOURS.len()];
    for (id, node) in nodes.iter().enumerate() {
        let rect = |height, fill: &str| {
            format!(
                "<rect x=\"{MARGIN}\" y=\"{}\" width=\"{}\" height=\"{height}\" rx=\"4\" fill=\"{fill}\" stroke=\"#8c959f\"/>\n",
                tops[id],
                right - MARGIN
            )
        };
        svg += &(rect(ROW * (1 + node.edges.len()), "white")
            + &rect(ROW, if node.stands_out { "#fff8c5" } else { "#eaeef2" }));
        svg += &text(MARGIN + 8, middle(id, 0), &format!("font-weight=\"bold\" fill=\"{}\"", colour(id)), &node.title);
        if extents[id].0 < extents[id].1 {
            svg += &format!("<path d=\"M{right} {}l8 -4v8z\" fill=\"{}\"/>\n", middle(id, 0), colour(id));
        }
    }
    for (y, edge) in edges() {
        let (x, colour) = (lane_x(edge.to), colour(edge.to));
        svg += &text(MARGIN + 8, y, "fill=\"#1f2328\"", &edge.label);
        svg += &text(right - 8, y, &format!("text-anchor=\"end\" fill=\"{colour}\""), &nodes[edge.to].title);
        svg += &format!(
            "<path d=\"M{right} {y}H{x}V{}H{}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"1.5\"/>\n",
            middle(edge.to, 0),
            right + 8
        );
        svg += &format!("<circle cx=\"{x}\" cy=\"{y}\" r=\"2\" fill=\"{colour}\"/>\n");
    }
    svg + "</svg>\n"
}
