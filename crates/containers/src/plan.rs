//! The steps that make a stretch of its content, and their bytes.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::Range;

use jpak_entropy::bytes::{ByteReader, write_section, write_varint};

use crate::Error;
use crate::wrapper::{Kind, Wrapper};

/// The fewest bytes in an excerpt of an earlier stretch, each of which may cost a stripe's time.
pub(crate) const FAR_EXCERPT: usize = 4096;
/// The most bytes in a stretch that is not just its content.
const LONGEST: usize = 256 << 20;
/// Wrappers may wrap this much in all, and three bytes more for each of the stretch.
const WRAPPED: usize = 64 << 20;
const DEPTH: usize = 8;
const COPY: u8 = 0;

/// Some bytes of the content of this stretch, or of an earlier one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Excerpt {
    /// How many bytes of the file before this stretch that one starts.
    pub back: u64,
    /// Where they start in its content.
    pub start: usize,
    /// Their number.
    pub length: usize,
}

impl Excerpt {
    /// Where they are in that content.
    pub fn range(self) -> Range<usize> {
        self.start..self.start.saturating_add(self.length)
    }

    /// Its bytes, given the stretch's own `content` and those of the excerpts from `far` back.
    pub fn among<'a>(
        self,
        content: &'a [u8],
        far: &'a BTreeMap<Self, Vec<u8>>,
    ) -> Option<&'a [u8]> {
        match self.back {
            0 => content.get(self.range()),
            _ => far.get(&self).map(Vec::as_slice),
        }
    }
}

/// How to make a stretch. The default says that it is its content.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Plan {
    steps: Vec<Step>,
}

/// How to make the next bytes, with no regard to other steps.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Step {
    pub(crate) length: usize,
    pub(crate) action: Action,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Action {
    Copy { back: u64, start: usize },
    Wrap(Wrapper, Vec<Step>),
}

impl Plan {
    pub(crate) fn new(steps: Vec<Step>) -> Self {
        match &steps[..] {
            [Step { action: Action::Copy { back: 0, start: 0 }, .. }] => Self::default(),
            _ => Self { steps },
        }
    }

    /// The most content that the other stretches may have together, from which the plan for one of
    /// this `length` copies. Reading any of them may take as long as restoring it.
    pub fn reach(length: u64) -> u64 {
        length.saturating_mul(128)
    }

    /// Whether the stretch is just its content, so that it has no steps.
    pub fn is_plain(&self) -> bool {
        self.steps.is_empty()
    }

    /// Its steps, in order.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// Its bytes.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        write(&self.steps, &mut bytes, &mut 0);
        bytes
    }

    /// Reads one that may come from an untrusted source, for a stretch of this `length` whose own
    /// content has `content` bytes.
    ///
    /// # Errors
    /// If it breaks a rule or a bound of the format.
    pub fn parse(bytes: &[u8], length: u64, content: u64) -> Result<Self, Error> {
        let misfit = Error::Malformed("its plan does not fit it");
        // With no steps, it would say that the stretch is its content, whatever that is.
        let length =
            usize::try_from(length).ok().filter(|it| (1..=LONGEST).contains(it)).ok_or(misfit)?;
        let room = WRAPPED + 3 * length;
        let content =
            usize::try_from(content).ok().filter(|&it| it <= length + room).ok_or(misfit)?;
        let mut parser = Parser { reader: ByteReader::new(bytes), content, room, end: 0 };
        let steps = parser.steps(length, 0)?;
        parser.reader.rest().is_empty().then_some(Self { steps }).ok_or(misfit)
    }
}

/// `end` is where the last excerpt of its own content ended.
fn write(steps: &[Step], out: &mut Vec<u8>, end: &mut usize) {
    for Step { length, action } in steps {
        write_varint(out, *length as u64);
        match action {
            &Action::Copy { back, start } => {
                out.push(COPY);
                write_varint(out, back);
                let is_next = back == 0 && start == *end;
                write_varint(out, if is_next { 0 } else { start as u64 + 1 });
                *end = if back == 0 { start + length } else { *end };
            }
            Action::Wrap(wrapper, inner) => {
                out.push(wrapper.kind as u8);
                write_section(out, &wrapper.detail);
                write_varint(out, inner.iter().map(|step| step.length as u64).sum());
                write(inner, out, end);
            }
        }
    }
}

struct Parser<'a> {
    reader: ByteReader<'a>,
    content: usize,
    room: usize,
    end: usize,
}

impl Parser<'_> {
    /// Steps that make so many bytes, under so many wrappers.
    fn steps(&mut self, mut rest: usize, depth: usize) -> Result<Vec<Step>, Error> {
        let (mut steps, beyond) = (Vec::new(), Error::Malformed("its plan is out of bounds"));
        while rest > 0 {
            let length: usize = self.reader.varint()?;
            rest = rest.checked_sub(length).filter(|_| length > 0).ok_or(beyond)?;
            let action = match self.reader.byte()? {
                COPY => {
                    let back = self.reader.varint()?;
                    let start = self.reader.varint::<usize>()?.checked_sub(1).unwrap_or(self.end);
                    let end = start.checked_add(length).ok_or(beyond)?;
                    match back {
                        0 if end <= self.content => self.end = end,
                        1.. if length >= FAR_EXCERPT => {}
                        _ => return Err(beyond),
                    }
                    Action::Copy { back, start }
                }
                kind => {
                    let kind = Kind::numbered(kind)?;
                    let (detail, inner) = (self.reader.section()?.to_vec(), self.reader.varint()?);
                    self.room =
                        self.room.checked_sub(inner).filter(|_| depth < DEPTH).ok_or(beyond)?;
                    Action::Wrap(Wrapper { kind, detail }, self.steps(inner, depth + 1)?)
                }
            };
            steps.push(Step { length, action });
        }
        Ok(steps)
    }
}

impl Step {
    /// The number of bytes that it makes.
    pub fn length(&self) -> usize {
        self.length
    }

    /// What it makes, if that is just an excerpt.
    pub fn excerpt(&self) -> Option<Excerpt> {
        let Action::Copy { back, start } = self.action else { return None };
        Some(Excerpt { back, start, length: self.length })
    }

    /// All that it needs.
    pub fn excerpts(&self) -> Vec<Excerpt> {
        match &self.action {
            Action::Copy { .. } => Vec::from_iter(self.excerpt()),
            Action::Wrap(_, inner) => inner.iter().flat_map(Self::excerpts).collect(),
        }
    }

    /// About the most memory that [`Self::bytes`] takes.
    pub fn memory(&self) -> usize {
        let Action::Wrap(_, inner) = &self.action else { return 0 };
        let deepest = inner.iter().map(Self::memory).max().unwrap_or(0);
        self.length + inner.iter().map(Self::length).sum::<usize>() + deepest
    }

    /// Makes its bytes, given the `source` of its excerpts.
    ///
    /// # Errors
    /// [`Error::Malformed`] if one is missing, or a wrapper does not fit them.
    pub fn bytes<'a>(
        &self,
        source: &impl Fn(Excerpt) -> Option<&'a [u8]>,
    ) -> Result<Cow<'a, [u8]>, Error> {
        let Action::Wrap(wrapper, steps) = &self.action else {
            let bytes = self.excerpt().and_then(source).filter(|bytes| bytes.len() == self.length);
            return bytes
                .map(Cow::Borrowed)
                .ok_or(Error::Malformed("its plan names bytes that are not there"));
        };
        let mut inner = Cow::Borrowed(&[][..]);
        for step in steps {
            match step.bytes(source)? {
                bytes if inner.is_empty() => inner = bytes,
                bytes => inner.to_mut().extend_from_slice(&bytes),
            }
        }
        wrapper.wrap(&inner, self.length).map(Cow::Owned)
    }
}
