//! Output that replaces a file whole or not at all.

use std::ffi::OsStr;
use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::Error;

/// Linux follows as many links before it suspects a loop.
const MAX_LINKS: usize = 40;
/// A draft's name must fit in 255 bytes, and a character takes up to four.
const NAME_CHARACTERS: usize = 50;
const RANDOM_CHARACTERS: usize = 6;
const DRAFT_SUFFIX: &str = ".quadric-draft";

/// A path that has been tried, and can be written any number of times.
///
/// Each write goes to a draft beside the file, which is flushed to the disk and then renamed. So a
/// reader, or a run after a crash, finds either the old contents or the new. Permissions are kept
/// and symbolic links are followed. A pipe, a device or `-`, which is standard output, cannot be
/// replaced and is written as a stream.
///
/// ```
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("best.txt");
/// let destination = quadric_io::Destination::prepare(&path)?;
/// for best in [7, 4] {
///     destination.write(|writer| writeln!(writer, "{best}"))?;
/// }
/// assert_eq!(std::fs::read(&path).unwrap(), b"4\n");
/// # Ok::<(), quadric_io::Error>(())
/// ```
#[derive(Debug)]
pub struct Destination {
    path: PathBuf,
    target: Target,
    flushes: bool,
}

#[derive(Debug)]
enum Target {
    /// An absolute path with no links in it.
    File(PathBuf),
    Stream(File),
    StandardOutput,
}

impl Destination {
    /// Checks that `path` can be written, and leaves any file there as it is.
    ///
    /// Drafts of this file that a killed process left are removed. A named pipe is opened, which
    /// waits for its reader.
    pub fn prepare(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let target = Target::find(path).map_err(|cause| failure(path, cause))?;
        Ok(Self { path: path.to_owned(), target, flushes: true })
    }

    /// Sets whether a write waits for the disk, which takes a millisecond or more. Without that the
    /// file is still replaced whole, but a power cut soon after may leave it cut short.
    #[must_use]
    pub fn with_flush(self, flushes: bool) -> Self {
        Self { flushes, ..self }
    }

    /// The path, as it was given.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Replaces the file by what `contents` writes. If that fails, the file stays as it was.
    ///
    /// The writer is buffered. A stream whose reader has gone is no error: it had all it wanted.
    pub fn write(
        &self,
        contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Error> {
        let unless_closed = |error: io::Error| match error.kind() {
            ErrorKind::BrokenPipe => Ok(()),
            _ => Err(error),
        };
        let written = match &self.target {
            Target::File(file) => replace(file, self.flushes, contents),
            Target::Stream(stream) => fill(stream, contents).or_else(unless_closed),
            Target::StandardOutput => fill(io::stdout().lock(), contents).or_else(unless_closed),
        };
        written.map_err(|cause| failure(&self.path, cause))
    }
}

fn failure(path: &Path, cause: io::Error) -> Error {
    Error::new(format!("cannot write: {cause}")).in_file(path)
}

impl Target {
    fn find(path: &Path) -> io::Result<Self> {
        if path == Path::new("-") {
            return Ok(Self::StandardOutput);
        }
        let mut path = std::path::absolute(path)?;
        for _ in 0..MAX_LINKS {
            let ends_in_separator = path.to_string_lossy().ends_with(std::path::is_separator);
            let (Some(folder), Some(name), false) =
                (path.parent(), path.file_name(), ends_in_separator)
            else {
                return Err(ErrorKind::IsADirectory.into());
            };
            let folder = fs::canonicalize(folder)?;
            // An open descriptor may lead to a file, but renaming would cut its owner off.
            let is_descriptor = folder.ends_with("fd")
                && fs::canonicalize("/dev/fd").is_ok_and(|all| all == folder);
            if is_descriptor && name == "1" {
                return Ok(Self::StandardOutput);
            }
            path = folder.join(name);
            match fs::symlink_metadata(&path) {
                Ok(found) if found.is_symlink() && !is_descriptor => {
                    path = folder.join(fs::read_link(&path)?);
                    continue;
                }
                Ok(found) => {
                    let opened = OpenOptions::new().append(true).open(&path)?;
                    if is_descriptor || !found.is_file() {
                        return Ok(Self::Stream(opened));
                    }
                }
                Err(error) if error.kind() == ErrorKind::NotFound => {}
                Err(error) => return Err(error),
            }
            remove_abandoned_drafts(&path);
            draft(&path)?;
            return Ok(Self::File(path));
        }
        Err(io::Error::other("the symbolic links form a loop"))
    }
}

fn fill(
    sink: impl Write,
    contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut writer = BufWriter::new(sink);
    contents(&mut writer)?;
    writer.flush()
}

fn replace(
    file: &Path,
    flushes: bool,
    contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let draft = draft(file)?;
    if let Ok(old) = fs::metadata(file) {
        // Some file systems have no permissions to set.
        _ = draft.as_file().set_permissions(old.permissions());
    }
    fill(draft.as_file(), contents)?;
    if !flushes {
        return Ok(draft.persist(file).map(drop)?);
    }
    draft.as_file().sync_all()?;
    draft.persist(file)?;
    // This makes the new name last too, where a folder can be opened at all.
    _ = File::open(folder(file)).and_then(|folder| folder.sync_all());
    Ok(())
}

/// A new file beside `file`, which is locked while it is open and removed when it is dropped.
fn draft(file: &Path) -> io::Result<NamedTempFile> {
    let draft = tempfile::Builder::new()
        .prefix(&draft_prefix(file))
        .rand_bytes(RANDOM_CHARACTERS)
        .suffix(DRAFT_SUFFIX)
        .make_in(folder(file), |path| File::create_new(path))?;
    // Where there are no locks, no draft is ever taken for abandoned.
    _ = draft.as_file().try_lock();
    Ok(draft)
}

/// A lock ends with its process, so a draft that can be locked has no writer.
fn remove_abandoned_drafts(file: &Path) {
    let prefix = draft_prefix(file);
    let is_draft = |name: &OsStr| {
        let random = name.to_str()?.strip_prefix(&prefix)?.strip_suffix(DRAFT_SUFFIX)?;
        Some(random.len() == RANDOM_CHARACTERS)
    };
    for entry in fs::read_dir(folder(file)).into_iter().flatten().flatten() {
        if is_draft(&entry.file_name()) == Some(true)
            && entry.file_type().is_ok_and(|kind| kind.is_file())
            && File::open(entry.path()).is_ok_and(|draft| draft.try_lock().is_ok())
        {
            _ = fs::remove_file(entry.path());
        }
    }
}

fn draft_prefix(file: &Path) -> String {
    format!(".{:.NAME_CHARACTERS$}.", file.file_name().unwrap_or_default().to_string_lossy())
}

fn folder(file: &Path) -> &Path {
    file.parent().unwrap_or(file)
}
