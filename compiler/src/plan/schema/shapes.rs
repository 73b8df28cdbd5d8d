//! What a pattern gives, with all that gives no node left out.

use std::collections::BTreeSet;

use heck::ToSnakeCase;

use crate::syntax::ast::TypeId;
use crate::syntax::source::Span;

/// Indexes into the grammar's types.
pub type Kinds = BTreeSet<TypeId>;

/// Any count above one.
pub const MANY: u8 = 2;

/// Which types of node, and how many in all.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Gives {
    pub kinds: Kinds,
    /// There is at least one.
    pub is_sure: bool,
    /// 0, 1 or [`MANY`].
    pub most: u8,
}

impl Gives {
    pub fn one(kind: TypeId) -> Gives {
        Gives { kinds: Kinds::from([kind]), is_sure: true, most: 1 }
    }

    /// What a pattern gives that never matches. It adds nothing to a choice.
    pub fn never() -> Gives {
        Gives { is_sure: true, ..Gives::default() }
    }

    pub fn or(mut self, other: Gives) -> Gives {
        self.kinds.extend(other.kinds);
        Gives { kinds: self.kinds, is_sure: self.is_sure && other.is_sure, most: self.most.max(other.most) }
    }

    fn then(mut self, other: Gives) -> Gives {
        self.kinds.extend(other.kinds);
        Gives { kinds: self.kinds, is_sure: self.is_sure || other.is_sure, most: MANY.min(self.most + other.most) }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub enum Shape {
    Leaf(Leaf),
    Sequence(Vec<Shape>),
    Choice(Vec<Shape>),
    Repeat { body: Box<Shape>, least: u32, most: Option<u32> },
}

/// One mention of a part.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Leaf {
    pub name: String,
    pub gives: Gives,
    /// The name of the choice that it is an alternative of, which is a part too.
    pub choice: Option<String>,
    /// Where its label is written.
    pub label: Option<Span>,
    /// If its node is only there to tell it from its siblings: what that node holds.
    pub inside: Option<Gives>,
}

impl Leaf {
    pub fn new(name: &str, gives: Gives) -> Leaf {
        Leaf { name: part_name(name), gives, ..Leaf::default() }
    }

    pub fn belongs_to(&self, part: &str) -> bool {
        self.name == part || self.choice.as_deref() == Some(part)
    }
}

/// A name in snake case that any target can spell.
pub fn part_name(name: &str) -> String {
    let name = name.replace(|character: char| !character.is_ascii_alphanumeric(), "_").to_snake_case();
    if name.starts_with(|first: char| first.is_ascii_alphabetic()) { name } else { format!("x{name}") }
}

impl Shape {
    pub const EMPTY: Shape = Shape::Sequence(Vec::new());

    pub fn leaf(name: &str, gives: Gives) -> Shape {
        Shape::Leaf(Leaf::new(name, gives))
    }

    pub fn repeated(self, least: u32, most: Option<u32>) -> Shape {
        if most == Some(0) { Shape::EMPTY } else { Shape::Repeat { body: Box::new(self), least, most } }
    }

    /// These in any order, any number of times.
    pub fn any_of(shapes: Vec<Shape>) -> Shape {
        Shape::Choice(shapes).repeated(0, None)
    }

    pub fn gives(&self) -> Gives {
        self.sum(&|leaf| leaf.gives.clone())
    }

    /// What the leaves of one part give.
    pub fn gives_as(&self, part: &str) -> Gives {
        self.sum(&|leaf| if leaf.belongs_to(part) { leaf.gives.clone() } else { Gives::default() })
    }

    pub fn sum(&self, of_leaf: &impl Fn(&Leaf) -> Gives) -> Gives {
        match self {
            Shape::Leaf(leaf) => of_leaf(leaf),
            Shape::Sequence(parts) => parts.iter().map(|part| part.sum(of_leaf)).fold(Gives::default(), Gives::then),
            Shape::Choice(parts) => parts.iter().map(|part| part.sum(of_leaf)).fold(Gives::never(), Gives::or),
            Shape::Repeat { body, least, most } => {
                let Gives { kinds, is_sure, most: in_a_round } = body.sum(of_leaf);
                let most = if *most == Some(1) || in_a_round == 0 { in_a_round } else { MANY };
                Gives { kinds, is_sure: is_sure && *least > 0, most }
            }
        }
    }

    /// Those that can give a node, in order.
    pub fn leaves(&self) -> Vec<&Leaf> {
        match self {
            Shape::Leaf(leaf) if leaf.gives.kinds.is_empty() => Vec::new(),
            Shape::Leaf(leaf) => vec![leaf],
            Shape::Sequence(parts) | Shape::Choice(parts) => parts.iter().flat_map(Shape::leaves).collect(),
            Shape::Repeat { body, .. } => body.leaves(),
        }
    }

    pub fn has_labels(&self) -> bool {
        self.leaves().iter().any(|leaf| leaf.label.is_some())
    }

    pub fn name_choice(&mut self, name: &str) {
        match self {
            Shape::Leaf(leaf) => leaf.choice = Some(name.to_owned()),
            Shape::Sequence(parts) | Shape::Choice(parts) => {
                for part in parts {
                    part.name_choice(name);
                }
            }
            Shape::Repeat { body, .. } => body.name_choice(name),
        }
    }
}
