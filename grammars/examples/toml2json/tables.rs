//! Builds the document's tables, and refuses what is defined twice.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use descent_grammars::toml::typed::{self, Document, Key, Pair, Segment, Statement, SyntaxError, Value};

use crate::values;

/// Printing and dropping recurse, and a dotted key nests tables with no limit from the parser.
const MAX_DEPTH: usize = 1000;

pub enum Item {
    Scalar {
        kind: &'static str,
        text: String,
    },
    Array(Vec<Item>),
    Table(Table),
    /// What `[[headers]]` make. Only the last can be added to.
    Tables {
        earlier: Vec<Table>,
        last: Table,
    },
}

pub struct Table {
    pub items: BTreeMap<String, Item>,
    origin: Origin,
    depth: usize,
}

/// What has made a table, which decides what may add to it.
#[derive(Clone, Copy, PartialEq)]
enum Origin {
    /// It is on the way to another header's table, and can still get a header of its own.
    Implied,
    Header,
    DottedKey,
    Inline,
}

pub fn document(document: Document) -> Result<Table, SyntaxError> {
    let mut root = Table::new(Origin::Header, 0);
    let mut current = &mut root;
    for statement in document.statement() {
        match statement {
            Statement::Pair(pair) => current.add_pair(pair)?,
            Statement::Table(header) => current = root.define(header.key())?,
            Statement::ArrayTable(header) => current = root.append(header.key())?,
        }
    }
    Ok(root)
}

fn defined_twice(segment: Segment) -> SyntaxError {
    SyntaxError::at(segment.syntax(), format!("the key `{}` is already defined", segment.text()))
}

fn deeper(depth: usize, place: typed::SyntaxNode) -> Result<usize, SyntaxError> {
    let too_deep = || SyntaxError::at(place, format!("tables and arrays nest over {MAX_DEPTH} deep"));
    (depth < MAX_DEPTH).then_some(depth + 1).ok_or_else(too_deep)
}

impl Table {
    fn new(origin: Origin, depth: usize) -> Table {
        Table { items: BTreeMap::new(), origin, depth }
    }

    /// Follows all of a key but its last segment. `origin` is that of the tables that it makes on the way.
    fn parent_of<'t>(&mut self, key: Key<'t>, origin: Origin) -> Result<(&mut Table, Segment<'t>), SyntaxError> {
        let (mut table, mut segment) = (self, key.first());
        for next in key.rest() {
            let new = Item::Table(Table::new(origin, deeper(table.depth, segment.syntax())?));
            let is_header = origin == Origin::Implied;
            table = match table.items.entry(values::name(segment)?).or_insert(new) {
                Item::Tables { last, .. } if is_header => last,
                Item::Table(inner) => match inner.origin {
                    Origin::Implied | Origin::Header | Origin::DottedKey if is_header => inner,
                    Origin::Implied | Origin::DottedKey => {
                        inner.origin = Origin::DottedKey;
                        inner
                    }
                    Origin::Header | Origin::Inline => return Err(defined_twice(segment)),
                },
                _ => return Err(defined_twice(segment)),
            };
            segment = next;
        }
        Ok((table, segment))
    }

    fn add_pair(&mut self, pair: Pair) -> Result<(), SyntaxError> {
        let (parent, last) = self.parent_of(pair.key(), Origin::DottedKey)?;
        let Entry::Vacant(entry) = parent.items.entry(values::name(last)?) else { return Err(defined_twice(last)) };
        entry.insert(item(pair.value(), parent.depth)?);
        Ok(())
    }

    /// `[key]`
    fn define(&mut self, key: Key) -> Result<&mut Table, SyntaxError> {
        let (parent, last) = self.parent_of(key, Origin::Implied)?;
        let new = Item::Table(Table::new(Origin::Implied, parent.depth + 1));
        match parent.items.entry(values::name(last)?).or_insert(new) {
            Item::Table(table) if table.origin == Origin::Implied => {
                table.origin = Origin::Header;
                Ok(table)
            }
            _ => Err(defined_twice(last)),
        }
    }

    /// `[[key]]`
    fn append(&mut self, key: Key) -> Result<&mut Table, SyntaxError> {
        let (parent, segment) = self.parent_of(key, Origin::Implied)?;
        let new = || Table::new(Origin::Header, parent.depth + 1);
        let entry = parent.items.entry(values::name(segment)?).and_modify(|item| {
            if let Item::Tables { earlier, last } = item {
                earlier.push(std::mem::replace(last, new()));
            }
        });
        match entry.or_insert_with(|| Item::Tables { earlier: Vec::new(), last: new() }) {
            Item::Tables { last, .. } => Ok(last),
            _ => Err(defined_twice(segment)),
        }
    }
}

fn item(value: Value, depth: usize) -> Result<Item, SyntaxError> {
    let text = value.text();
    let (kind, decoded) = match value {
        Value::Array(array) => {
            let depth = deeper(depth, value.syntax())?;
            return array.value().map(|value| item(value, depth)).collect::<Result<_, _>>().map(Item::Array);
        }
        Value::InlineTable(inline) => {
            let mut table = Table::new(Origin::Inline, deeper(depth, value.syntax())?);
            for pair in inline.pair() {
                table.add_pair(pair)?;
            }
            return Ok(Item::Table(table));
        }
        Value::Boolean(_) => ("bool", Ok(text.to_owned())),
        Value::BasicString(_) => ("string", values::unescaped(values::unquoted(text, 1))),
        Value::LiteralString(_) => ("string", Ok(values::unquoted(text, 1).to_owned())),
        Value::LongBasicString(_) => ("string", values::unescaped(&values::lines(text))),
        Value::LongLiteralString(_) => ("string", Ok(values::lines(text))),
        Value::Integer(_) => ("integer", values::integer(text)),
        Value::Float(_) => ("float", values::float(text)),
        Value::OffsetDateTime(_) => ("datetime", values::date_time(text)),
        Value::LocalDateTime(_) => ("datetime-local", values::date_time(text)),
        Value::LocalDate(_) => ("date-local", values::date(text)),
        Value::LocalTime(_) => ("time-local", values::time(text)),
    };
    decoded.map(|text| Item::Scalar { kind, text }).map_err(|cause| SyntaxError::at(value.syntax(), cause))
}
