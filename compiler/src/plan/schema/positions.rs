//! Decides how a part is told from its siblings.
//!
//! If no sibling can have one of its types, those are enough. Otherwise, take the children of some set of types, and see
//! whether the part always starts at the same one. In `value:expr 'as' alias:name`, a name is not always the first of
//! the names, but it is the second of the expressions.
//!
//! To see that, each way through the shape is boiled down to an [`Order`]. Counts stop at a limit, so there are few.

use std::collections::BTreeSet;

use super::shapes::{Kinds, Leaf, MANY, Shape};

/// A count that stands for any larger one too.
const LIMIT: usize = 12;

/// Of the children with the types `among`, the `take` that follow the first `skip`. With no types, all children.
#[derive(Default)]
pub struct Position {
    pub among: Kinds,
    pub skip: usize,
    pub take: Option<usize>,
}

/// So many other nodes, then so many of the part's own, and then perhaps others again.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Order {
    before: usize,
    own: usize,
    is_followed: bool,
}

type Orders = BTreeSet<Order>;

/// `skipped` are the types that can stand anywhere.
pub fn find(shape: &Shape, part: &str, skipped: &Kinds) -> Option<Position> {
    let own = shape.gives_as(part).kinds;
    let is_rival = |leaf: &&Leaf| !leaf.belongs_to(part) && !leaf.gives.kinds.is_disjoint(&own);
    let rivals: Kinds = shape.leaves().into_iter().filter(is_rival).flat_map(|it| &it.gives.kinds).copied().collect();
    if rivals.is_empty() {
        return own.is_disjoint(skipped).then(Position::default);
    }
    let with_rivals = &own | &rivals;
    let sets = [own, with_rivals, shape.gives().kinds];
    sets.into_iter().filter(|among| among.is_disjoint(skipped)).find_map(|among| position_among(shape, part, among))
}

fn position_among(shape: &Shape, part: &str, among: Kinds) -> Option<Position> {
    let orders = orders(shape, part, &among)?;
    let skip = orders.iter().find(|order| order.own > 0)?.before;
    let take = orders.iter().find(|order| order.is_followed).map(|order| order.own);
    let fits = |order: &Order| match (order.own, take) {
        (0, _) => order.before <= skip,
        (_, None) => order.before == skip,
        (own, Some(take)) => order.before == skip && (own == take || (own < take && !order.is_followed)),
    };
    (skip < LIMIT && take != Some(LIMIT) && orders.iter().all(fits)).then_some(Position { among, skip, take })
}

/// Gives nothing if others can stand between two nodes of the part.
fn orders(shape: &Shape, part: &str, among: &Kinds) -> Option<Orders> {
    let nothing = Orders::from([Order::default()]);
    match shape {
        Shape::Leaf(leaf) if leaf.gives.kinds.is_disjoint(among) => Some(nothing),
        Shape::Leaf(leaf) => {
            let is_own = leaf.belongs_to(part);
            let node = Order { before: usize::from(!is_own), own: usize::from(is_own), is_followed: false };
            let is_sure = leaf.gives.is_sure && leaf.gives.kinds.is_subset(among);
            repeated(&Orders::from([node]), u32::from(is_sure), (leaf.gives.most < MANY).then_some(1))
        }
        Shape::Sequence(shapes) => shapes.iter().try_fold(nothing, |all, it| joined(&all, &orders(it, part, among)?)),
        Shape::Choice(shapes) => {
            shapes.iter().try_fold(Orders::new(), |all, it| Some(&all | &orders(it, part, among)?))
        }
        Shape::Repeat { body, least, most } => repeated(&orders(body, part, among)?, *least, *most),
    }
}

fn repeated(round: &Orders, least: u32, most: Option<u32>) -> Option<Orders> {
    let (mut all, mut latest) = (Orders::new(), Orders::from([Order::default()]));
    // Further rounds cannot change a count any more.
    let enough = 2 * LIMIT as u32 + 1;
    for done in 0..most.unwrap_or(enough).min(enough) {
        if done >= least {
            all.extend(&latest);
        }
        latest = joined(&latest, round)?;
        if latest.is_subset(&all) {
            break;
        }
    }
    Some(&all | &latest)
}

fn joined(firsts: &Orders, seconds: &Orders) -> Option<Orders> {
    let mut orders = Orders::new();
    for first in firsts {
        for second in seconds {
            orders.insert(match (first.own, second.own) {
                (0, _) => Order { before: LIMIT.min(first.before + second.before), ..*second },
                (_, 0) => Order { is_followed: first.is_followed || second.before > 0, ..*first },
                _ if first.is_followed || second.before > 0 => return None,
                _ => Order { own: LIMIT.min(first.own + second.own), is_followed: second.is_followed, ..*first },
            });
        }
    }
    Some(orders)
}
