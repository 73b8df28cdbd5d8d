//! The characters that `\p{…}` names, from ICU4X's tables. Names are matched loosely, as Unicode's report 44 says.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use icu_properties::props::{self, BinaryProperty, GeneralCategory, GeneralCategoryGroup, Script};
use icu_properties::script::ScriptWithExtensions;
use icu_properties::{CodePointMapData, CodePointSetData, CodePointSetDataBorrowed, PropertyParser};
use regex_syntax::hir::{self, ClassUnicode, ClassUnicodeRange, HirKind};

/// `Greek`, `Lu`, `White_Space`, or one of `gc=`, `sc=` and `scx=` with its value. `!=` gives all the others.
pub fn characters(name: &str) -> Option<ClassUnicode> {
    let Some((property, value)) = name.split_once(['=', ':']) else {
        let name = loosely(name);
        return category(&name).or_else(|| script(&name)).or_else(|| binary(&name));
    };
    let value = loosely(value);
    let mut characters = match &loosely(property.trim_end_matches('!'))[..] {
        "gc" | "generalcategory" => category(&value),
        "sc" | "script" => script(&value),
        "scx" | "scriptextensions" => {
            let script = PropertyParser::<Script>::new().get_loose(&value)?;
            Some(of_ranges(ScriptWithExtensions::new().get_script_extensions_ranges(script)))
        }
        _ => None,
    }?;
    if property.ends_with('!') {
        characters.negate();
    }
    Some(characters)
}

fn loosely(name: &str) -> String {
    let name = name.replace([' ', '_', '-'], "").to_ascii_lowercase();
    name.strip_prefix("is").unwrap_or(&name).to_owned()
}

/// Surrogates are no characters, and are left out.
fn of_ranges(ranges: impl IntoIterator<Item = RangeInclusive<u32>>) -> ClassUnicode {
    let range = |codes: RangeInclusive<u32>| {
        let first = char::from_u32(*codes.start()).unwrap_or('\u{e000}');
        let last = char::from_u32(*codes.end()).unwrap_or('\u{d7ff}');
        (first <= last).then(|| ClassUnicodeRange::new(first, last))
    };
    ClassUnicode::new(ranges.into_iter().filter_map(range))
}

fn category(name: &str) -> Option<ClassUnicode> {
    // It takes a walk through all of Unicode to list them, and nearly every grammar asks for several.
    static ALL: LazyLock<Vec<(RangeInclusive<u32>, GeneralCategory)>> =
        LazyLock::new(|| CodePointMapData::new().iter_ranges().map(|found| (found.range, found.value)).collect());
    let group = match name {
        "ascii" => return Some(of_ranges([0..=0x7f])),
        "any" => GeneralCategoryGroup::all(),
        "assigned" => GeneralCategoryGroup::Unassigned.complement(),
        _ => PropertyParser::<GeneralCategoryGroup>::new().get_loose(name)?,
    };
    Some(of_ranges(ALL.iter().filter(|(_, category)| group.contains(*category)).map(|(range, _)| range.clone())))
}

fn script(name: &str) -> Option<ClassUnicode> {
    let script = PropertyParser::<Script>::new().get_loose(name)?;
    // ICU also knows the names of scripts that Unicode has no characters for.
    Some(of_ranges(CodePointMapData::<Script>::new().iter_ranges_for_value(script)))
        .filter(|it| !it.ranges().is_empty())
}

fn binary(name: &str) -> Option<ClassUnicode> {
    fn named<P: BinaryProperty>(name: &str) -> Option<CodePointSetDataBorrowed<'static>> {
        let is_it = [P::NAME, P::SHORT_NAME].iter().any(|known| loosely(&String::from_utf8_lossy(known)) == name);
        is_it.then(CodePointSetData::new::<P>)
    }
    macro_rules! first_of {
        ($($property:ident)*) => { [$(named::<props::$property>),*].iter().find_map(|look_up| look_up(name)) };
    }
    let set = first_of! {
        XidStart XidContinue Alphabetic AsciiHexDigit BidiControl BidiMirrored CaseIgnorable Cased ChangesWhenCasefolded
        ChangesWhenCasemapped ChangesWhenLowercased ChangesWhenTitlecased ChangesWhenUppercased Dash
        DefaultIgnorableCodePoint Deprecated Diacritic Emoji EmojiComponent EmojiModifier EmojiModifierBase
        EmojiPresentation ExtendedPictographic Extender GraphemeBase GraphemeExtend GraphemeLink HexDigit Hyphen
        IdCompatMathContinue IdCompatMathStart IdContinue IdStart Ideographic IdsBinaryOperator IdsTrinaryOperator
        IdsUnaryOperator JoinControl LogicalOrderException Lowercase Math ModifierCombiningMark NoncharacterCodePoint
        PatternSyntax PatternWhiteSpace PrependedConcatenationMark QuotationMark Radical RegionalIndicator
        SentenceTerminal SoftDotted TerminalPunctuation UnifiedIdeograph Uppercase VariationSelector WhiteSpace
    };
    set.map(|set| of_ranges(set.iter_ranges())).or_else(|| contributory(name))
}

/// ICU leaves out the properties such as `Other_Math`, which only serve to define others. pest has rules for them.
fn contributory(name: &str) -> Option<ClassUnicode> {
    if !name.bytes().all(|byte| byte.is_ascii_alphabetic()) {
        return None;
    }
    match regex_syntax::parse(&format!(r"\p{{{name}}}")).ok()?.into_kind() {
        HirKind::Class(hir::Class::Unicode(class)) => Some(class),
        _ => None,
    }
}
