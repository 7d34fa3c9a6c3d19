//! What an output inherits from its source: time, owner, extended attributes and permissions.

use std::fs::{File, Metadata};
use std::io;
use std::path::Path;

use crate::system::unless_unsupported;

/// Passes on the modification time and the permissions, where the drive keeps them, and the owner
/// and group, where this user may.
pub(crate) fn copy(from: &Metadata, to: &File) -> io::Result<()> {
    unless_unsupported(from.modified().and_then(|time| to.set_modified(time)))?;
    #[cfg(unix)]
    let permissions = {
        use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
        fchown(to, Some(from.uid()), Some(from.gid()))
            .or_else(|_| fchown(to, None, Some(from.gid())))
            .ok();
        // Without set-user-ID and its kin, since the owner may differ.
        std::fs::Permissions::from_mode(from.mode() & 0o777)
    };
    #[cfg(not(unix))]
    let permissions = from.permissions();
    unless_unsupported(to.set_permissions(permissions))
}

/// Passes on tags, ratings, access lists and the like, as far as they are taken.
pub(crate) fn copy_extended(from: &Path, to: &File) {
    #[cfg(unix)]
    for name in xattr::list_deref(from).into_iter().flatten() {
        // Labels and signatures are the system's to give.
        let is_system = [&b"security."[..], b"trusted."]
            .map(|space| name.as_encoded_bytes().starts_with(space));
        if !is_system.contains(&true)
            && let Ok(Some(value)) = xattr::get_deref(from, &name)
        {
            xattr::FileExt::set_xattr(to, &name, &value).ok();
        }
    }
    #[cfg(not(unix))]
    let _ = (from, to);
}
