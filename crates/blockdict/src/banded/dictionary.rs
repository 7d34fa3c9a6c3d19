//! The dictionaries of band shapes.

use super::context::LEVELS;

/// The classes into which a folded value falls, once its low bits are shifted out.
pub(super) const CLASSES: usize = 6;
/// The first value of each class, and the first beyond them.
pub(super) const STARTS: [u16; CLASSES + 1] = [0, 1, 3, 5, 9, 17, 33];
/// The number of shapes. A shape is the classes of a band's four values, as digits in base 6.
pub(super) const SHAPES: usize = CLASSES.pow(4);
/// The shape of any band with a value beyond the last class, and the dictionaries' default entry.
pub(super) const ESCAPE: usize = SHAPES;
/// A dictionary's entries share this many rANS slots, in proportion to their use.
pub(super) const RANS_SLOTS: usize = 1 << SLOT_BITS;
pub(super) const SLOT_BITS: u32 = 10;

/// The most low bits that a dictionary leaves to each value. Those of four values fill a word.
pub(super) const MAX_SHIFT: u8 = 4;
/// The highest order of the codes that follow a default entry.
pub(super) const MAX_ESCAPE_ORDER: u8 = 9;

/// The number of sets of dictionaries. Each has one dictionary for every level.
pub(super) const FAMILIES: usize = 4;
pub(super) const DICTIONARIES: usize = FAMILIES * LEVELS;

/// The shapes that are common at one level, and how common.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Dictionary {
    /// The low bits of each value that are no part of its class.
    pub shift: u8,
    /// The order of the Exp-Golomb codes that follow the default entry.
    pub escape_order: u8,
    /// Each entry's shape and its number of slots. The first is [`ESCAPE`]; the others rise.
    pub entries: Vec<(u16, u16)>,
}

/// The class of a shifted value, or [`CLASSES`] if it is beyond them.
pub(super) const fn class(value: u16) -> usize {
    let mut class = 0;
    while class < CLASSES && value >= STARTS[class + 1] {
        class += 1;
    }
    class
}

/// The bits that tell a value from the others in its class.
pub(super) const fn width(class: usize) -> u32 {
    (STARTS[class + 1] - STARTS[class]).ilog2()
}

/// The classes of a shape, first value first.
pub(super) fn classes(shape: usize) -> [usize; 4] {
    let (high, low) = (shape / (CLASSES * CLASSES), shape % (CLASSES * CLASSES));
    [high / CLASSES % CLASSES, high % CLASSES, low / CLASSES, low % CLASSES]
}
