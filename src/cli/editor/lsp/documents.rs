//! The open documents, which stand in for their files on disk.

use std::{
    cell::OnceCell,
    collections::BTreeMap,
    fs, io,
    path::{Path, PathBuf},
};

use lsp_types::{DidChangeTextDocumentParams, Location, TextDocumentItem, Uri};
use rollbook::{Draft, HostError, Source, Strategy};
use tempfile::TempDir;

use super::{position, uri};
use crate::cli::editor::file::TextFile;

pub(super) struct Document {
    pub(super) uri: Uri,
    pub(super) version: i32,
    pub(super) text: String,
    path: Option<PathBuf>,
}

impl Document {
    pub(super) fn source(&self) -> Source {
        self.source_named(&self.path.as_deref().map_or(self.uri.as_str().into(), Path::to_string_lossy))
    }

    /// The library drops a byte-order mark, but the editor counts it as a column. A space holds its place.
    fn source_named(&self, name: &str) -> Source {
        Source::new(name, self.text.strip_prefix('\u{FEFF}').map_or_else(|| self.text.clone(), |it| format!(" {it}")))
    }
}

#[derive(Default)]
pub(super) struct Documents {
    open: BTreeMap<String, Document>,
    /// Copies of the shipped strategies, for the editor to show. They go when the server ends.
    shipped: OnceCell<Option<TempDir>>,
}

impl Documents {
    pub(super) fn open(&mut self, TextDocumentItem { uri, version, text, .. }: TextDocumentItem) {
        self.open.insert(uri.as_str().to_owned(), Document { path: uri::to_path(&uri), uri, version, text });
    }

    pub(super) fn change(&mut self, changes: DidChangeTextDocumentParams) {
        let Some(document) = self.open.get_mut(changes.text_document.uri.as_str()) else { return };
        document.version = changes.text_document.version;
        for change in changes.content_changes {
            let offset = |position| position::offset(&document.text, position);
            let (start, end) = change.range.map_or((0, document.text.len()), |it| (offset(it.start), offset(it.end)));
            document.text.replace_range(start.min(end)..start.max(end), &change.text);
        }
    }

    pub(super) fn close(&mut self, uri: &Uri) {
        self.open.remove(uri.as_str());
    }

    pub(super) fn get(&self, uri: &Uri) -> Option<&Document> {
        self.open.get(uri.as_str())
    }

    pub(super) fn all(&self) -> impl Iterator<Item = &Document> {
        self.open.values()
    }

    /// Checks a document afresh, since any file that it extends may have changed.
    pub(super) fn draft(&self, document: &Document) -> Draft {
        Draft::new(document.source(), |path, asker| self.parent(path, asker))
    }

    fn parent(&self, written: &str, asker: &Source) -> Result<Option<Source>, HostError> {
        let folder = Path::new(asker.name()).parent().filter(|folder| folder.is_absolute());
        let folder = folder.ok_or("this text has no folder yet, so save it first")?;
        let path: PathBuf = folder.join(written.replace('\\', "/")).components().collect();
        let name = path.to_string_lossy();
        if let Some(document) = self.at(&path) {
            // By its own name a cycle through `..` shows at once. A link from another folder has other neighbours.
            let folder_of = |path: &Path| path.parent().map(identity);
            let is_beside = document.path.as_deref().and_then(folder_of) == folder_of(&path);
            return Ok(Some(if is_beside { document.source() } else { document.source_named(&name) }));
        }
        match TextFile::open(&path) {
            Ok(file) => Ok(Some(Source::new(name, file.text))),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            Err(error) => Err(error.into()),
        }
    }

    fn at(&self, path: &Path) -> Option<&Document> {
        let wanted = identity(path);
        self.all().find(|document| document.path.as_deref().is_some_and(|path| identity(path) == wanted))
    }

    /// None for a shipped strategy, which is no file of the user's.
    pub(super) fn editable_uri(&self, source: &Source) -> Option<Uri> {
        let path = Path::new(source.name());
        if !path.is_absolute() {
            return self.open.get(source.name()).map(|document| document.uri.clone());
        }
        let named = self.all().find(|document| document.path.as_deref() == Some(path));
        named.or_else(|| self.at(path)).map(|document| document.uri.clone()).or_else(|| uri::from_path(&identity(path)))
    }

    pub(super) fn location(&self, source: &Source, range: std::ops::Range<usize>) -> Option<Location> {
        let uri = self.editable_uri(source).or_else(|| uri::from_path(&self.shipped_copy(source)?))?;
        Some(Location::new(uri, position::range(source.text(), range)))
    }

    fn shipped_copy(&self, source: &Source) -> Option<PathBuf> {
        let name =
            Strategy::shipped_names().map(|name| format!("{name}.roll")).find(|it| source.name().starts_with(it))?;
        let folder = self.shipped.get_or_init(|| TempDir::with_prefix("rollbook-shipped-").ok()).as_ref()?;
        let path = folder.path().join(name);
        if !path.exists() {
            fs::write(&path, source.text()).ok()?;
            let mut permissions = fs::metadata(&path).ok()?.permissions();
            permissions.set_readonly(true);
            fs::set_permissions(&path, permissions).ok()?;
        }
        Some(path)
    }
}

/// One path for a file, however it is reached. A document need not have been saved yet.
fn identity(path: &Path) -> PathBuf {
    let unsaved = || Some(fs::canonicalize(path.parent()?).ok()?.join(path.file_name()?));
    fs::canonicalize(path).ok().or_else(unsaved).unwrap_or_else(|| path.to_owned())
}
