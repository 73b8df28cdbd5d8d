//! Writes JSON in which each scalar is an object with its type and its text.

use crate::tables::{Item, Table};

pub fn write_table(out: &mut String, table: &Table) {
    write_list(out, ['{', '}'], &table.items, |out, (name, item)| {
        write_string(out, name);
        out.push(':');
        write_item(out, item);
    });
}

fn write_item(out: &mut String, item: &Item) {
    match item {
        Item::Scalar { kind, text } => {
            *out += &format!(r#"{{"type":"{kind}","value":"#);
            write_string(out, text);
            out.push('}');
        }
        Item::Array(items) => write_list(out, ['[', ']'], items, write_item),
        Item::Table(table) => write_table(out, table),
        Item::Tables { earlier, last } => write_list(out, ['[', ']'], earlier.iter().chain([last]), write_table),
    }
}

fn write_list<T>(out: &mut String, ends: [char; 2], items: impl IntoIterator<Item = T>, write: fn(&mut String, T)) {
    out.push(ends[0]);
    for (index, item) in items.into_iter().enumerate() {
        if index > 0 {
            out.push(',');
        }
        write(out, item);
    }
    out.push(ends[1]);
}

fn write_string(out: &mut String, text: &str) {
    out.push('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => out.extend(['\\', character]),
            _ if character.is_control() => *out += &format!("\\u{:04x}", u32::from(character)),
            _ => out.push(character),
        }
    }
    out.push('"');
}
