//! Files are replaced whole or not at all.

use std::fs;
use std::io;
use std::path::Path;

use quadric_io::Destination;

fn save(path: &Path, text: &str) {
    Destination::prepare(path).unwrap().write(|writer| write!(writer, "{text}")).unwrap();
}

fn count(folder: &Path) -> usize {
    fs::read_dir(folder).unwrap().count()
}

#[test]
fn the_old_contents_stay_until_the_new_are_whole() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("é".repeat(125));
    let destination = Destination::prepare(&path).unwrap();
    assert_eq!(count(folder.path()), 0);
    save(&path, "old");
    let failed = destination.write(|writer| {
        writer.write_all(b"half")?;
        writer.flush()?;
        assert_eq!(fs::read(&path)?, b"old");
        Err(io::Error::other("the disk is full"))
    });
    assert_eq!(failed.unwrap_err().cause(), "cannot write: the disk is full");
    assert_eq!((fs::read(&path).unwrap(), count(folder.path())), (b"old".to_vec(), 1));
    destination.write(|writer| writer.write_all(b"new")).unwrap();
    assert_eq!((fs::read(&path).unwrap(), count(folder.path())), (b"new".to_vec(), 1));
}

#[test]
fn what_cannot_be_written_is_reported_at_once() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["no/such", "", "new/", "..", &"x".repeat(300)] {
        let error = Destination::prepare(folder.path().join(name)).unwrap_err();
        assert!(error.cause().starts_with("cannot write") && error.path().is_some(), "{error}");
    }
    assert!(Destination::prepare(folder.path()).is_err() && Destination::prepare("").is_err());
    assert_eq!(count(folder.path()), 0);
}

#[test]
fn an_abandoned_draft_is_removed_and_a_live_one_is_not() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("tree");
    let mut draft = None;
    let written = Destination::prepare(&path).unwrap().write(|writer| {
        draft = Some(fs::read_dir(folder.path())?.next().unwrap()?.path());
        save(&path, "second");
        write!(writer, "first")
    });
    assert_eq!((written, fs::read(&path).unwrap()), (Ok(()), b"first".to_vec()));
    // What a killed writer leaves: its draft, with no lock on it.
    fs::write(draft.unwrap(), "fir").unwrap();
    fs::write(folder.path().join(".tree.backup"), "kept").unwrap();
    Destination::prepare(&path).unwrap();
    assert_eq!(count(folder.path()), 2);
}

#[cfg(unix)]
#[test]
fn links_and_permissions_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = tempfile::tempdir().unwrap();
    let [link, file, knot] = ["link", "file", "knot"].map(|name| folder.path().join(name));
    symlink("file", &link).unwrap();
    save(&link, "old");
    fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
    save(&link, "new");
    assert!(link.is_symlink() && fs::read(&file).unwrap() == b"new");
    assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, 0o640);
    symlink("knot", &knot).unwrap();
    assert!(Destination::prepare(&knot).unwrap_err().cause().contains("loop"));
}

#[cfg(unix)]
#[test]
fn descriptors_are_written_as_streams() {
    use std::os::fd::AsRawFd;

    let (reader, writer) = io::pipe().unwrap();
    save(format!("/dev/fd/{}", writer.as_raw_fd()).as_ref(), "through a pipe");
    drop(writer);
    assert_eq!(io::read_to_string(reader).unwrap(), "through a pipe");

    let log = tempfile::NamedTempFile::new().unwrap();
    fs::write(&log, "before, ").unwrap();
    save(format!("/dev/fd/{}", log.as_raw_fd()).as_ref(), "after");
    assert_eq!(io::read_to_string(log.as_file()).unwrap(), "before, after");
}
