//! A strategy as it is being written, and the way from a name to its definition.

use std::ops::Range;

use super::{
    cursor::Cursor,
    glossary::{self, Names},
    words::{all_statements, defined_name},
};
use crate::{
    diagnostic::{Diagnostic, Source, Span},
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
        let is_in =
            |trees: &[Tree]| diagnostic.labels().iter().any(|it| trees.iter().any(|tree| tree.source == *it.source()));
        let named = || self.named_files().find(|(_, trees)| is_in(trees)).or(self.named_files().next());
        label.map(|label| label.range()).or_else(|| Some(named()?.0.range())).unwrap_or_default()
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

    /// The place of each name or path of another strategy, extended or held, with its files if they could be had.
    fn named_files(&self) -> impl Iterator<Item = (Span, &[Tree])> {
        let parent = self.own().and_then(|tree| tree.contents.header.as_ref()?.extends.as_ref());
        let held =
            self.files.parts.iter().filter(|(span, _)| span.file == 0).map(|(span, part)| (*span, &part.trees[..]));
        parent.map(|parent| (parent.span, &self.files.trees[1..])).into_iter().chain(held)
    }

    /// The range that names another strategy and that strategy's file, if the offset is there.
    pub(super) fn parent_at(&self, offset: usize) -> Option<(Range<usize>, &Tree)> {
        let (span, trees) = self.named_files().find(|(span, _)| (span.start..=span.end).contains(&(offset as u32)))?;
        Some((span.range(), trees.first()?))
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
