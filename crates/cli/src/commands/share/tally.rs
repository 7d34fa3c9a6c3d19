//! The summary of joining an album.

use std::path::Path;

use jpak::share::Origin;

use super::folder::photos;
use super::listing::Status;

#[derive(Default)]
pub(super) struct Tally {
    pub(super) photos: Vec<(Status, Origin)>,
    pub(super) foreign: usize,
    pub(super) unreadable: usize,
}

impl Tally {
    fn count(&self, status: Status) -> usize {
        self.photos.iter().filter(|photo| photo.0 == status).count()
    }

    /// The photos that were written, or were there.
    pub(super) fn done(&self) -> usize {
        self.photos.len() - self.count(Status::Missing) - self.count(Status::Failed)
    }

    pub(super) fn summary(&self, out_dir: &Path) -> String {
        let exact =
            |origin| self.photos.iter().filter(|&&it| it == (Status::Exact, origin)).count();
        let counts = [
            (exact(Origin::Original), "exact"),
            (exact(Origin::Fitted), "as the sender fitted them (not the originals)"),
            (exact(Origin::Converted), "as the sender converted them (not the originals)"),
            (self.count(Status::Approximate), "approximate"),
            (self.count(Status::Preview), "only previewed"),
            (self.count(Status::Missing), "missing"),
            (self.count(Status::Failed), "failed"),
            (self.foreign, "foreign"),
            (self.unreadable, "unreadable"),
        ];
        let counts =
            counts.iter().filter(|it| it.0 > 0).map(|(count, what)| format!("{count} {what}"));
        let (all, counts) = (photos(self.photos.len()), Vec::from_iter(counts).join(", "));
        format!("joined {} of {all} into {}: {counts}", self.done(), out_dir.display())
    }
}
