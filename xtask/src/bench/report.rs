//! The tables that compare the codecs on one group of files.

use super::round_trip::{Codec, Trip};
use super::{Photo, peers};
use crate::table::Table;

/// The results for the files of one subfolder.
pub(super) struct Group<'a> {
    pub(super) photos: &'a [Photo],
    pub(super) codecs: &'a [Codec],
    /// For each photo, for each codec.
    pub(super) trips: Vec<Vec<Option<Trip>>>,
}

impl Group<'_> {
    pub(super) fn title(&self) -> &str {
        &self.photos[0].group
    }

    /// A codec's total on the files that it accepts.
    fn total(&self, codec: usize) -> Option<Trip> {
        Trip::total(self.trips.iter().filter_map(|trips| trips[codec]))
    }

    /// The files that every codec accepts: how many, and each codec's total on them.
    pub(super) fn common(&self) -> (usize, Vec<(&Codec, Trip)>) {
        let accepted = || self.trips.iter().filter(|trips| trips.iter().all(Option::is_some));
        let total = |codec: usize| Trip::total(accepted().filter_map(|trips| trips[codec]));
        let totals = self.codecs.iter().enumerate().filter_map(|(i, c)| Some((c, total(i)?)));
        (accepted().count(), totals.collect())
    }

    /// Each codec on the files that it accepts.
    pub(super) fn totals(&self) -> Table {
        let headings =
            ["Codec", "Refused", "Saved", "Encode MB/s", "Decode MB/s", "Peak MB, enc.", "dec."];
        let mut table = Table::new(headings);
        for (index, codec) in self.codecs.iter().enumerate() {
            let refused = self.trips.iter().filter(|trips| trips[index].is_none()).count();
            let mut cells = vec![refused.to_string()];
            if let Some(total) = self.total(index) {
                cells.push(format!("{:.2}%", total.saved()));
                cells.extend(total.speeds().map(|speed| format!("{speed:.1}")));
                cells.extend([total.encode, total.decode].map(|cost| megabytes(cost.peak_bytes)));
            }
            table.row(&codec.label, cells);
        }
        table
    }

    /// Each codec beside Lepton on the files that both accept, if Lepton took part.
    pub(super) fn against_lepton(&self) -> Option<Table> {
        let lepton = self.codecs.iter().position(|codec| codec.name == peers::LEPTON)?;
        let headings = ["Against Lepton", "Files", "Points", "Encode", "Decode", "Worst file"];
        let mut table = Table::new(headings);
        for (index, codec) in self.codecs.iter().enumerate().filter(|&(index, _)| index != lepton) {
            let pairs: Vec<(&Photo, Trip, Trip)> = (self.photos.iter().zip(&self.trips))
                .filter_map(|(photo, trips)| Some((photo, trips[index]?, trips[lepton]?)))
                .collect();
            let mut cells = vec![pairs.len().to_string()];
            let worst = (pairs.iter())
                .map(|(photo, this, lepton)| (this.saved() - lepton.saved(), &photo.name))
                .min_by(|a, b| a.0.total_cmp(&b.0));
            if let Some(this) = Trip::total(pairs.iter().map(|pair| pair.1))
                && let Some(lepton) = Trip::total(pairs.iter().map(|pair| pair.2))
                && let Some((points, name)) = worst
            {
                cells.push(format!("{:+.2}", this.saved() - lepton.saved()));
                cells.extend(this.speeds_against(&lepton));
                cells.push(format!("{name} {points:+6.2}"));
            }
            table.row(&codec.label, cells);
        }
        Some(table)
    }

    /// Per cent saved, and MB/s encoding and decoding, for each file.
    pub(super) fn per_file(&self) -> Table {
        let codecs = self.codecs.iter().map(|codec| codec.name.as_str());
        let mut table =
            Table::new(["Saved, encode/decode MB/s", "Bytes"].into_iter().chain(codecs));
        for (photo, trips) in self.photos.iter().zip(&self.trips) {
            let cells = trips.iter().map(|trip| match trip {
                Some(trip) => {
                    let [encode, decode] = trip.speeds();
                    format!("{:.2}% {encode:5.1}/{decode:5.1}", trip.saved())
                }
                None => "refused".into(),
            });
            table.row(&photo.name, [photo.size.to_string()].into_iter().chain(cells));
        }
        table
    }
}

/// Bytes as whole megabytes; a dash for the zero that stands for "unknown".
pub(super) fn megabytes(bytes: u64) -> String {
    if bytes == 0 { "-".into() } else { format!("{:.0}", bytes as f64 / 1e6) }
}
