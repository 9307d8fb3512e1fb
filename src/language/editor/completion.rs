//! What can be written at the cursor.

use std::ops::Range;

use super::{
    cursor::Cursor,
    draft::{Draft, is_among},
    glossary::{self, Names, PROPERTIES},
    hover::{root_docs, unit_docs},
};
use crate::{
    diagnostic::Source,
    instrument::roots::ROOTS,
    language::{
        check::{self, SymbolKind},
        strategy::Strategy,
        syntax::{self, TokenKind},
    },
};

/// Stands for the word that has not been begun, so that the parser gives it a statement and a block.
const PLACEHOLDER: char = '_';

/// A name or a phrase that can be written at some place. See [`Draft::completions`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completion {
    text: String,
    range: Range<usize>,
    docs: String,
    is_keyword: bool,
}

impl Completion {
    /// What to write.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// What it replaces: the part of a word that is before the cursor.
    pub fn range(&self) -> Range<usize> {
        self.range.clone()
    }

    /// What it means, in Markdown.
    pub fn docs(&self) -> &str {
        &self.docs
    }

    /// Whether it is the language's own, and not a name.
    pub fn is_keyword(&self) -> bool {
        self.is_keyword
    }
}

impl Draft {
    /// What can be written at an offset, names first. The editor narrows it by the letters already typed.
    ///
    /// ```
    /// use rollbook::{Draft, Source};
    /// let text = "strategy mine extends CLL\nleg cap { roll ";
    /// let offered = Draft::new(Source::new("mine.roll", text), |_, _| Ok(None)).completions(text.len());
    /// assert_eq!(offered.iter().map(|it| it.text()).collect::<Vec<_>>(), ["monthly", "quarterly", "daily"]);
    /// ```
    pub fn completions(&self, offset: usize) -> Vec<Completion> {
        let Some((before, after)) = self.own().and_then(|tree| tree.source.text().split_at_checked(offset)) else {
            return Vec::new();
        };
        let tree = syntax::parse(Source::new("", format!("{before}{PLACEHOLDER}{after}")), 0);
        // In a comment there is no cursor, and in quotes no word.
        let Some(cursor) = Cursor::at(&tree.outline, offset).filter(|it| it.token().kind == TokenKind::Word) else {
            return Vec::new();
        };
        let start = cursor.code().map_or(cursor.token().span.start as usize, |code| code.start);
        if before.get(..start).is_none_or(|earlier| earlier.ends_with(|last: char| last.is_alphanumeric())) {
            return Vec::new();
        }
        let mut completions: Vec<Completion> = Vec::new();
        let mut offer = |text: &str, docs: String, is_keyword: bool| {
            if completions.iter().all(|known| known.text != text) {
                completions.push(Completion { text: text.to_owned(), range: start..offset, docs, is_keyword });
            }
        };
        let mut phrases = glossary::phrases_at(&cursor, &self.symbols);
        cursor.parameters_of_part().into_iter().for_each(|(name, docs)| offer(&name, docs, false));
        if phrases.iter().any(|phrase| phrase.begun > 0) {
            phrases.retain(|phrase| phrase.begun > 0);
        } else {
            let kinds =
                cursor.code().map_or_else(|| glossary::names_at(&cursor, &self.symbols), |_| vec![Names::Warning]);
            for (name, docs) in kinds.into_iter().flat_map(|names| self.names(&cursor, names)) {
                offer(&name, docs, false);
            }
        }
        phrases.iter().for_each(|phrase| offer(phrase.rest(), phrase.docs.to_owned(), true));
        completions
    }

    /// The names of one kind, with their docs.
    fn names(&self, cursor: &Cursor<'_>, names: Names) -> Vec<(String, String)> {
        let roots = ROOTS.iter().filter(|(_, root)| root.until.is_none());
        let shipped = |name: &str| (name.to_owned(), "A shipped strategy. `rollbook show` prints it.".to_owned());
        let warning = |code: &str| (code.to_owned(), check::explanation(code).unwrap_or_default().to_owned());
        match names {
            Names::Shipped => Strategy::shipped_names().map(shipped).collect(),
            Names::Warning => check::WARNINGS.into_iter().map(|code| warning(code.as_str())).collect(),
            Names::Root | Names::Underlying => roots
                .filter(|(name, root)| names == Names::Root || **name == root.underlying)
                .filter_map(|(name, _)| Some((name.clone(), root_docs(name)?)))
                .collect(),
            Names::Property => self.properties(cursor),
            _ => {
                let mut symbols: Vec<_> = self.symbols.iter().filter(|symbol| is_among(symbol, names)).collect();
                symbols.sort_by_key(|symbol| symbol.definition.is_none());
                let named = symbols.into_iter().map(|symbol| (symbol.name.to_string(), self.symbol_docs(symbol)));
                named.chain(if names == Names::Value { self.properties(cursor) } else { Vec::new() }).collect()
            }
        }
    }

    fn properties(&self, cursor: &Cursor<'_>) -> Vec<(String, String)> {
        let kind_of = |name: &str| {
            let mut owners =
                self.symbols.iter().filter(|it| matches!(it.kind, SymbolKind::Group | SymbolKind::Position));
            owners.find(|it| it.name.to_lowercase() == name.to_lowercase()).map(|it| it.kind)
        };
        let can_stand = |property: &str| {
            let (of_leg, of_position) = check::owners_of(property);
            match cursor.before() {
                [first, _, dot] if first.is("solve") && dot.is(".") => property == "strike",
                [.., owner, dot] if dot.is(".") => match kind_of(&owner.text) {
                    Some(SymbolKind::Group) => ["premium", "profit", "margin"].contains(&property),
                    Some(_) => of_position,
                    None => of_leg,
                },
                _ if cursor.block == "position" && !cursor.tokens[0].is("let") => of_position && property != "count",
                _ if cursor.tokens[0].is("hold") => ["delta", "gamma", "vega", "theta"].contains(&property),
                // A `let` can be read inside a leg.
                _ => of_leg && (cursor.block.ends_with("leg") || cursor.tokens[0].is("let")),
            }
        };
        let properties = PROPERTIES.iter().filter(|(name, ..)| can_stand(name));
        properties.map(|(name, unit, docs)| ((*name).to_owned(), format!("{docs}\n\n{}", unit_docs(*unit)))).collect()
    }
}
