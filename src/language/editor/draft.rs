//! A strategy as it is being written, and the way from a name to its definition.

use std::ops::Range;

use super::{
    cursor::Cursor,
    glossary::{self, Names},
    words::{all_statements, defined_name},
};
use crate::{
    diagnostic::{Diagnostic, Source},
    language::{
        check::{Files, Symbol, SymbolKind},
        strategy::{first_check, load},
        syntax::{
            Statement, TokenKind,
            tree::{Parent, Tree},
        },
    },
    market::HostError,
    rules::Unit,
};

/// What an editor needs to know of a strategy's text, which may have any faults.
///
/// Offsets and ranges are in bytes of the text, not counting a byte-order mark.
///
/// ```
/// use rollbook::{Draft, Source};
/// let text = "strategy mine extends CLL\nleg cap { roll quarterly; quantity 50 points }";
/// let draft = Draft::new(Source::new("mine.roll", text), |_, _| Ok(None));
/// assert!(draft.diagnostics().iter().any(|fault| fault.code() == "wrong-unit"));
///
/// let (file, range) = draft.definition(text.find("quarterly").unwrap()).unwrap();
/// assert_eq!((file.name(), &file.text()[range]), ("CLL.roll (built in)", "quarterly"));
/// ```
pub struct Draft {
    files: Files,
    diagnostics: Vec<Diagnostic>,
    pub(super) symbols: Vec<Symbol>,
}

impl Draft {
    /// Reads and checks a text. `read` is given each quoted path after `extends` or `dates in`, as written, and the file that asks,
    /// and gives none if there is no such file.
    pub fn new(source: Source, mut read: impl FnMut(&str, &Source) -> Result<Option<Source>, HostError>) -> Draft {
        let mut resolve = |parent: &Parent, asker: &Source| match parent.is_path {
            true => read(&parent.text, asker),
            false => Ok(None),
        };
        let (files, _) = load(source, &mut resolve);
        let checked = first_check(&files);
        Draft { files, diagnostics: checked.diagnostics, symbols: checked.symbols }
    }

    /// Every fault and warning, those in the files that it extends included.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// Where to show a diagnostic in this text: at its first label here, or else at what the text `extends`.
    pub fn place_of(&self, diagnostic: &Diagnostic) -> Range<usize> {
        let own = self.own().map(|tree| &tree.source);
        let label = diagnostic.labels().iter().find(|label| Some(label.source()) == own);
        label.map(|label| label.range()).or_else(|| Some(self.parent()?.span.range())).unwrap_or_default()
    }

    /// The file and the range that define the name at an offset. From a definition, it leads to the one that it replaces.
    pub fn definition(&self, offset: usize) -> Option<(&Source, Range<usize>)> {
        if let Some((_, tree)) = self.parent_at(offset) {
            return Some((&tree.source, tree.contents.header.as_ref().map_or(0..0, |it| it.name.span.range())));
        }
        let cursor = self.cursor(offset)?;
        let span = self.symbol(&cursor)?.definition?;
        if span != cursor.token().span {
            return Some((&self.tree(span.file)?.source, span.range()));
        }
        let is_same = |statement: &&Statement| {
            let name = defined_name(statement).map(|name| name.text.to_lowercase());
            statement.tokens[0].is(&cursor.tokens[0].text) && name == Some(cursor.token().text.to_lowercase())
        };
        let inherited = self.files.trees.iter().skip(1).flat_map(|tree| all_statements(&tree.outline)).find(is_same);
        let span = inherited.and_then(defined_name).map_or(span, |name| name.span);
        Some((&self.tree(span.file)?.source, span.range()))
    }

    pub(super) fn tree(&self, file: u32) -> Option<&Tree> {
        self.files.trees.get(file as usize)
    }

    pub(super) fn own(&self) -> Option<&Tree> {
        self.tree(0)
    }

    pub(super) fn cursor(&self, offset: usize) -> Option<Cursor<'_>> {
        Cursor::at(&self.own()?.outline, offset)
    }

    fn parent(&self) -> Option<&Parent> {
        self.own()?.contents.header.as_ref()?.extends.as_ref()
    }

    /// The range after `extends` and the file that it names, if the offset is there.
    pub(super) fn parent_at(&self, offset: usize) -> Option<(Range<usize>, &Tree)> {
        let range = self.parent()?.span.range();
        (range.start..=range.end).contains(&offset).then_some(range).zip(self.tree(1))
    }

    /// What the word at the cursor names.
    pub(super) fn symbol(&self, cursor: &Cursor<'_>) -> Option<&Symbol> {
        let token = Some(cursor.token()).filter(|token| token.kind == TokenKind::Word)?;
        let is_here = |symbol: &&Symbol| symbol.definition == Some(token.span) || symbol.uses.contains(&token.span);
        self.symbols.iter().find(is_here).or_else(|| {
            // The checker notes no use in a rule that it could not read, so go by what can stand here.
            let has_property = cursor.tokens.get(cursor.index + 1).is_some_and(|next| next.is("."));
            let (key, kinds) = (token.text.to_lowercase(), glossary::names_at(cursor, &self.symbols));
            self.symbols.iter().find(|symbol| {
                let is_leg = matches!(symbol.kind, SymbolKind::Leg | SymbolKind::Group | SymbolKind::Position);
                let fits =
                    |names: &Names| is_among(symbol, *names) && (*names != Names::Value || is_leg == has_property);
                symbol.name.to_lowercase() == key && kinds.iter().any(fits)
            })
        })
    }
}

impl std::fmt::Debug for Draft {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Draft").field("diagnostics", &self.diagnostics).finish_non_exhaustive()
    }
}

pub(super) fn is_among(symbol: &Symbol, names: Names) -> bool {
    match symbol.kind {
        SymbolKind::Parameter(literal) => names == Names::Value || names.parameter_unit() == Some(literal.unit),
        SymbolKind::Let => names == Names::Value,
        SymbolKind::Series => {
            matches!(names, Names::Value | Names::Series) || (names == Names::Rate && symbol.unit == Some(Unit::Ratio))
        }
        SymbolKind::Leg => matches!(names, Names::Value | Names::Leg),
        SymbolKind::Group => matches!(names, Names::Value | Names::Group),
        SymbolKind::Position => matches!(names, Names::Value | Names::Position),
        SymbolKind::Schedule => names == Names::Schedule,
        SymbolKind::Account => names == Names::Account,
    }
}
